import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { requireOneOf } from '@thalweg/core/internal';
import type { Block } from './block.js';
import { type MlpBlockOptions, namedMlpBlock } from './mlps.js';

/** Brings `y`, of shape `[..., outputs]`, between bounds of shape `[outputs]`. */
export type Bounding = (y: tf.Tensor, min: tf.Tensor, max: tf.Tensor) => tf.Tensor;

const METHODS = {
  sigmoid: (y, min, max) => tf.add(min, tf.mul(tf.sub(max, min), tf.sigmoid(y))),
  clamp: (y) => y,
} as const satisfies Record<string, Bounding>;

/** The options of {@link boundedMlp}. */
export interface BoundedMlpOptions extends Omit<MlpBlockOptions, 'outputActivation'> {
  /** For all outputs, or for each. Default 0. */
  min?: number | readonly number[];
  /** Default 1. */
  max?: number | readonly number[];
  /** `sigmoid`, the default, is min + (max − min) σ(y). `clamp` cuts y off, and its bounds may be infinite. */
  method?: 'sigmoid' | 'clamp' | Bounding;
}

const NAME = 'boundedMlp';

/** An MLP whose outputs lie from `min` to `max`, whatever its input and weights. */
export function boundedMlp({ min = 0, max = 1, method = 'sigmoid', ...options }: BoundedMlpOptions): Block {
  if (typeof method !== 'function') requireOneOf(Object.keys(METHODS))(NAME, { method });
  const bound: Bounding = typeof method === 'function' ? method : METHODS[method];
  const lists = [min, max].map((value) => [value].flat());
  const count = Math.max(...lists.map(({ length }) => length));
  const [lows, highs] = lists.map((list) => Array.from({ length: count }, (_, i) => list[i % list.length]));
  const isOrdered = (low: number, i: number): boolean =>
    typeof low === 'number' && typeof highs[i] === 'number' && low < highs[i];
  if (lists.some(({ length }) => length !== 1 && length !== options.outputs) || !lows.every(isOrdered)) {
    throw new ThalwegError(
      `${NAME}: min must be below max, each a number or one for each of the ${options.outputs} outputs, got [${min}] and [${max}].`,
    );
  }
  if (method === 'sigmoid' && !lows.every((low, i) => Number.isFinite(Math.fround(highs[i] - low)))) {
    throw new ThalwegError(
      `${NAME}: a sigmoid needs finite bounds, got [${min}] and [${max}]. Use method: 'clamp'.`,
    );
  }
  if ('outputActivation' in options) {
    throw new ThalwegError(`${NAME}: there is no option "outputActivation". Pass a function as the method.`);
  }
  // Every method is cut off too, since rounding can carry a sigmoid past its bound.
  const outputActivation = (y: tf.Tensor): tf.Tensor => {
    const [low, high] = [lows, highs].map((values) => tf.broadcastTo(tf.tensor1d(values), [options.outputs]));
    return tf.minimum(tf.maximum(bound(y, low, high), low), high);
  };
  return namedMlpBlock(NAME, { ...options, outputActivation });
}
