export { loadConfigFolder } from './folder.js';
export { readConfig } from './read.js';
