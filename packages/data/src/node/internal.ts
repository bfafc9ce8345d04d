// For Thalweg's own packages. Anything here may change in any release.

export { listFiles } from './list-files.js';
