export { type ReadBytesOptions, readBytes, readTable } from './read.js';
export { writeFileAtomic } from './write.js';
