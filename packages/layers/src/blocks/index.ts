export { addMultiply } from './add-multiply.js';
export type { Block, BlockInput, BlockOptions, LinearMap, LinearMapOptions, Penalized } from './block.js';
export { type BoundedMlpOptions, type Bounding, boundedMlp } from './bounded.js';
export { type InputConvexOptions, inputConvex } from './convex.js';
export {
  type BasisLinearOptions,
  basisLinear,
  bilinear,
  linearBlock,
  quadraticFeatures,
} from './features.js';
export { type InteractionContext, type InteractionMlpOptions, interactionMlp } from './interaction.js';
export {
  lassoLinear,
  nonNegativeLinear,
  type PenalizedLinear,
  type PenalizedLinearOptions,
  ridgeLinear,
} from './linear-maps.js';
export {
  type MlpBlockOptions,
  type MonteCarloMlp,
  type MonteCarloMlpOptions,
  mlpBlock,
  monteCarloMlp,
} from './mlps.js';
export { type PositiveDefiniteOptions, positiveDefinite } from './positive-definite.js';
export { type ResidualMlpBlockOptions, residualMlpBlock } from './residual.js';
export {
  type RnnBlock,
  type RnnBlockOptions,
  rnnBlock,
  type TransformerEncoderOptions,
  transformerEncoder,
} from './sequences.js';
export { type StackedMlp, type StackedMlpOptions, stackedMlp } from './stacked.js';
