// For Thalweg's own packages. Anything here may change in any release.

export { saturationWarning } from './training/saturation.js';
