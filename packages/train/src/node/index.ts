export type { FileLoggerOptions } from './file-logger.js';
export { folderStore } from './folder-store.js';
export { jsonLinesLogger } from './json-lines.js';
export { tensorBoardLogger } from './tensorboard.js';
