export type { PaddingMode } from './axes.js';
export {
  type ConvOptions,
  type ConvTransposeOptions,
  conv,
  convTranspose,
  type SeparableConvOptions,
  separableConv,
} from './conv.js';
export { type ConvolveOptions, convolve } from './convolve.js';
export { averagePool, globalAveragePool, maxPool, type PoolOptions } from './pooling.js';
export { type ResizeOptions, resize, type UpsampleOptions, upsample } from './resize.js';
export type { Dimensions, Padding, PerAxis } from './window.js';
