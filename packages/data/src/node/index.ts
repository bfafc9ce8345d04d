export { type ReadBytesOptions, readBytes, readTable } from './read.js';
export { type StreamTableOptions, streamTable } from './stream.js';
export { writeFileAtomic } from './write.js';
