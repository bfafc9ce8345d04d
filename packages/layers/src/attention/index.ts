export { type AttentionOptions, attention } from './attention.js';
export { type AttentionContext, type MultiHeadAttentionOptions, multiHeadAttention } from './multi-head.js';
export {
  type RotaryOptions,
  rotaryPositions,
  type SinusoidalOptions,
  sinusoidalPositions,
} from './positions.js';
export {
  type TransformerBlockOptions,
  type TransformerContext,
  type TransformerOptions,
  transformer,
  transformerBlock,
} from './transformer.js';
