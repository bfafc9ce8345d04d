// For Thalweg's own packages. Anything here may change in any release.

export { parsePixelName } from './formats/pixels.js';
export { type Random, seededRandom } from './random.js';
export { unpackFile } from './unpack-file.js';
