import * as tf from '@tensorflow/tfjs-core';
import { type Module, ThalwegError } from '@thalweg/core';
import { requireNoOtherOptions, requireOneOf } from '@thalweg/core/internal';
import { describeValue } from '@thalweg/tensor/internal';
import { defineModule } from '../module.js';
import { SOURCES, take } from './axes.js';
import {
  type Dimensions,
  type PerAxis,
  perAxis,
  requireDimensions,
  requireImages,
  spatialSize,
} from './window.js';

/** The options of {@link resize}. */
export interface ResizeOptions {
  /** `linear` is bilinear in two dimensions, and trilinear in three. Default `nearest`. */
  method?: 'nearest' | 'linear';
  /** What `linear` finds beyond the edge. Default `replicate`. */
  paddingMode?: 'periodic' | 'reflect' | 'replicate';
}

/** The options of {@link upsample}. */
export interface UpsampleOptions extends ResizeOptions {
  /** Default 2. */
  dimensions?: Dimensions;
  /** A whole number. Default 2. */
  factor?: PerAxis;
}

type AlongAxis = (x: tf.Tensor, axis: number, length: number) => tf.Tensor;

/** The centres of `to` cells, on a scale on which cell i of `from` covers [i, i + 1). */
const centres = (from: number, to: number): number[] =>
  Array.from({ length: to }, (_, i) => ((i + 0.5) * from) / to);

const nearest: AlongAxis = (x, axis, length) => {
  const factor = length / x.shape[axis];
  if (!Number.isInteger(factor)) return take(x, axis, centres(x.shape[axis], length).map(Math.floor));
  const inner = tf.util.sizeFromShape(x.shape.slice(axis + 1));
  const repeated = tf.tile(tf.reshape(x, [x.size / inner, 1, inner]), [1, factor, 1]);
  return tf.reshape(repeated, x.shape.with(axis, length));
};

function linear(paddingMode: keyof typeof SOURCES): AlongAxis {
  return (x, axis, length) => {
    const positions = centres(x.shape[axis], length).map((centre) => centre - 0.5);
    const [low, high] = [0, 1].map((side) =>
      take(
        x,
        axis,
        positions.map((position) => SOURCES[paddingMode](Math.floor(position) + side, x.shape[axis])),
      ),
    );
    const fractions = positions.map((position) => position - Math.floor(position));
    const weight = tf.tensor(fractions, [length, ...x.shape.slice(axis + 1).fill(1)]);
    return tf.add(low, tf.mul(weight, tf.sub(high, low)));
  };
}

function resizer(
  caller: string,
  options: ResizeOptions,
): (x: tf.Tensor, size: readonly number[]) => tf.Tensor {
  const { method = 'nearest', paddingMode = 'replicate', ...rest } = options;
  requireNoOtherOptions(caller, rest);
  requireOneOf(['nearest', 'linear'])(caller, { method });
  requireOneOf(Object.keys(SOURCES))(caller, { paddingMode });
  if (method === 'nearest' && options.paddingMode !== undefined)
    throw new ThalwegError(
      `${caller}: nearest never looks beyond the edge, so paddingMode needs \`method: 'linear'\`.`,
    );
  const along = method === 'nearest' ? nearest : linear(paddingMode);
  return (x, size) =>
    perAxis(caller, 'size', size, size.length).reduceRight(
      (y, length, i) => (length === y.shape[i + 1] ? y : along(y, i + 1, length)),
      tf.clone(x),
    );
}

/**
 * Resamples `[batch, ...space, channels]` to `[batch, ...size, channels]`. Values stand at the centres of their cells,
 * as with PyTorch's `align_corners=False`. Nothing is smoothed first, so shrink by much with `averagePool`.
 */
export function resize(x: tf.Tensor, size: readonly number[], options: ResizeOptions = {}): tf.Tensor {
  if (!Array.isArray(size) || size.length < 1 || size.length > 3)
    throw new ThalwegError(
      `resize: size must be a list of 1 to 3 lengths, such as [28, 28], got ${describeValue(size)}.`,
    );
  const apply = resizer('resize', options);
  requireImages('resize', x, size.length);
  return tf.tidy(() => apply(x, size));
}

/** `resize` to `factor` times the size. */
export function upsample({ dimensions = 2, factor = 2, ...rest }: UpsampleOptions = {}): Module {
  requireDimensions('upsample', { dimensions });
  const factors = perAxis('upsample', 'factor', factor, dimensions);
  const apply = resizer('upsample', rest);
  return defineModule({}, (x) => {
    requireImages('upsample', x, dimensions);
    return apply(
      x,
      spatialSize(x).map((length, axis) => length * factors[axis]),
    );
  });
}
