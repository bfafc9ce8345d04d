export { type BezierVaeOptions, bezierVae, type ImageVae } from './bezier-vae.js';
export { type DistilBert, distilBert } from './distilbert.js';
export { type DistilBertEncoderOptions, distilBertEncoder } from './distilbert-encoder.js';
export type { ImageShape, ImageSize } from './grid.js';
export type { Nonlinearity } from './nonlinearity.js';
export { type DecodeDistilBertOptions, decodeDistilBert, type PretrainedDistilBert } from './pretrained.js';
export type { PromptEncoder, Prompts, Reading } from './prompts.js';
export { type RotaryTransformerOptions, rotaryTransformer } from './rotary-transformer.js';
export {
  type ImageOptions,
  type TextToImage,
  type TextToImageOptions,
  textToImage,
} from './text-to-image.js';
export {
  type VocabularyOptions,
  vocabularyFromTexts,
  type WordEncoderOptions,
  wordEncoder,
} from './word-encoder.js';
