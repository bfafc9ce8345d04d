export { type Activation, type ActivationName, activation, activationNames } from './activations.js';
export { type LinearOptions, linear } from './linear.js';
export { type MlpOptions, mlp } from './mlp.js';
export { assignParameters, countParameters, defineModule, type Parts, parameter } from './module.js';
export { type ResidualMlpOptions, residualMlp } from './residual-mlp.js';
export { spectralNormalize } from './spectral-norm.js';
