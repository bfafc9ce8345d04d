export type { PaddingMode } from './axes.js';
export {
  type ConvBlockOptions,
  type ConvNextBlockOptions,
  convNextBlock,
  residualConvBlock,
} from './blocks.js';
export { type CnnOptions, cnn } from './cnn.js';
export type { SpatialOptions } from './conv.js';
export {
  type ConvOptions,
  type ConvTransposeOptions,
  conv,
  convTranspose,
  type SeparableConvOptions,
  separableConv,
} from './conv.js';
export { type ConvolveOptions, convolve } from './convolve.js';
export type { ImageNetwork } from './image-network.js';
export { averagePool, globalAveragePool, maxPool, type PoolOptions } from './pooling.js';
export { type ResizeOptions, resize, type UpsampleOptions, upsample } from './resize.js';
export { type UnetOptions, unet } from './unet.js';
export type { UnetContext, UnetInputs } from './unet-condition.js';
export type { Dimensions, Padding, PerAxis } from './window.js';
