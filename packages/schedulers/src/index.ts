export { constant } from './constant.js';
export { type ExponentialOptions, exponential } from './exponential.js';
export { cosine, linear, type RampOptions } from './ramp.js';
export { type WarmupOptions, warmup } from './warmup.js';
