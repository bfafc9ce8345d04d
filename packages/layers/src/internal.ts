// For Thalweg's own packages. Anything here may change in any release.

export { requireActivation } from './activations.js';
