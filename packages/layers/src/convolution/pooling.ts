import * as tf from '@tensorflow/tfjs-core';
import { type Module, ThalwegError } from '@thalweg/core';
import { requireNoOtherOptions } from '@thalweg/core/internal';
import { defineModule } from '../module.js';
import { asPlane, byPlane } from './axes.js';
import { explicitPadding, pairOf, UNIT_AXIS } from './planar.js';
import {
  channelsOf,
  type Dimensions,
  type Padding,
  type PerAxis,
  type Placement,
  placeOn,
  requireDimensions,
  requireImages,
  windowsOf,
} from './window.js';

/** The options of {@link averagePool} and {@link maxPool}. */
export interface PoolOptions {
  /** Default 2. */
  dimensions?: Dimensions;
  /** Default 2. */
  kernelSize?: PerAxis;
  /** Default: `kernelSize`. */
  stride?: PerAxis;
  /** Default `valid`. Positions in the padding do not count. */
  padding?: Padding;
}

function pooling(caller: string, kernel: typeof tf.maxPool, options: PoolOptions): Module {
  const { dimensions = 2, kernelSize = 2, stride = kernelSize, padding = 'valid', ...rest } = options;
  requireNoOtherOptions(caller, rest);
  const windows = windowsOf(caller, dimensions, { kernelSize, stride, padding });
  if (windows.some((window) => window.padding !== 'same' && window.padding >= window.taps)) {
    throw new ThalwegError(
      `${caller}: padding must be less than the kernelSize of ${kernelSize}, or a window would be empty, got ${padding}.`,
    );
  }
  const pool = (planes: tf.Tensor, axes: readonly Placement[]): tf.Tensor =>
    kernel(planes as tf.Tensor4D, pairOf(axes, 'taps'), pairOf(axes, 'stride'), explicitPadding(axes));

  return defineModule({}, (x) => {
    requireImages(caller, x, dimensions);
    const [first, ...others] = placeOn(caller, x, windows);
    if (dimensions === 1) return asPlane(x, (planes) => pool(planes, [UNIT_AXIS, first]));
    if (dimensions === 2) return pool(x, [first, ...others]);
    // A box's maximum or mean is that of its planes'.
    const pooled = byPlane(x, (planes) => pool(planes, others));
    const [batch, depth, height, width] = pooled.shape as number[];
    const columns = tf.reshape(pooled, [batch, depth, height * width, channelsOf(x)]);
    return tf.reshape(pool(columns, [first, UNIT_AXIS]), pooled.shape.with(1, first.count));
  });
}

/** The largest value in each window of each channel. */
export function maxPool(options: PoolOptions = {}): Module {
  return pooling('maxPool', tf.maxPool, options);
}

/** The mean of each window of each channel. */
export function averagePool(options: PoolOptions = {}): Module {
  return pooling('averagePool', tf.avgPool, options);
}

/** The mean of each channel. Maps `[batch, ...space, channels]` to `[batch, channels]`. */
export function globalAveragePool({ dimensions = 2, ...rest }: Pick<PoolOptions, 'dimensions'> = {}): Module {
  requireDimensions('globalAveragePool', { dimensions });
  requireNoOtherOptions('globalAveragePool', rest);
  return defineModule({}, (x) => {
    requireImages('globalAveragePool', x, dimensions);
    return tf.mean(x, [1, 2, 3].slice(0, dimensions));
  });
}
