export { type DeepSetOptions, type DeepSetPart, deepSet } from './deep-set.js';
export { exponential, type MomentsOptions, moments } from './features.js';
export { type FlexibleSequentialOptions, flexibleSequential } from './flexible-sequential.js';
export {
  type DiagonalExponentialRescalingOptions,
  diagonalExponentialRescaling,
  type RescaleByInputOptions,
  type RescaleInputsOptions,
  type RescalingContext,
  rescaleByInput,
  rescaleInputs,
  type ScalarExponentialRescalingOptions,
  scalarExponentialRescaling,
} from './rescaling.js';
