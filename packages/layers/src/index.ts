export {
  type Activation,
  type ActivationChoice,
  type ActivationName,
  activation,
  activationLayer,
  activationNames,
} from './activations.js';
export { type DropoutOptions, dropout } from './dropout.js';
export { type EmbeddingOptions, embedding } from './embedding.js';
export { exportJavaScript } from './export/javascript.js';
export { createOnnxGraph, exportOnnx, type OnnxGraph } from './export/onnx.js';
export type { OnnxAttributes, OnnxShape, OnnxType } from './export/onnx-file.js';
export type { Exportable, ExportOptions } from './export/program.js';
export { type SoftExponentialOptions, softExponential } from './learned-activations.js';
export { type LinearOptions, linear } from './linear.js';
export { type MlpOptions, mlp } from './mlp.js';
export type { HasParameters, Part } from './module.js';
export {
  assignParameters,
  childContext,
  countParameters,
  defineModule,
  type Parts,
  parameter,
} from './module.js';
export {
  type BatchNormOptions,
  batchNorm,
  type GroupNormOptions,
  groupNorm,
  instanceNorm,
  layerNorm,
  type NormName,
  type NormOptions,
  normalization,
  normNames,
} from './norms.js';
export { type ResidualMlpOptions, residualMlp } from './residual-mlp.js';
export { type Rnn, type RnnContext, type RnnOptions, type RnnResult, rnn } from './rnn.js';
export { type Stage, sequential } from './sequential.js';
export { spectralNormalize } from './spectral-norm.js';
