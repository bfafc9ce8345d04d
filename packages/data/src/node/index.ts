export { type ReadBytesOptions, type ReadFileOptions, readBytes, readTable } from './read.js';
export { type StreamTableOptions, streamTable } from './stream.js';
export { readTrajectories } from './trajectories.js';
export type { FileContents, FilePiece } from './write.js';
export { writeFileAtomic } from './write.js';
