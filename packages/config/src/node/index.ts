export { readConfigFolder } from './folder.js';
export { readConfig } from './read.js';
