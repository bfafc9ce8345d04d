export { listFiles } from './list-files.js';
export { type ReadBytesOptions, type ReadFileOptions, readBytes, readTable } from './read.js';
export { type StreamTableOptions, streamTable } from './stream.js';
export { readTrajectories } from './trajectories.js';
export { writeFileAtomic } from './write.js';
