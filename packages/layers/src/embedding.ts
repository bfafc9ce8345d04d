import * as tf from '@tensorflow/tfjs-core';
import { type Key, type Module, ThalwegError } from '@thalweg/core';
import { requireNoOtherOptions, requirePositive, requirePositiveCount } from '@thalweg/core/internal';
import { isTracing, normal } from '@thalweg/tensor';
import { describeValue, requireKey } from '@thalweg/tensor/internal';
import { defineModule, parameter } from './module.js';

/** The options of {@link embedding}. */
export interface EmbeddingOptions {
  key: Key;
  /** How many vectors there are: the classes, or the size of the vocabulary. */
  count: number;
  features: number;
  /** The standard deviation of the first values. Default 1, as in PyTorch. */
  scale?: number;
}

/** Refuses what is not int32 from 0 to `count` − 1. A plan cannot look at the values here, and checks them as it runs. */
export function requireIndices(caller: string, indices: tf.Tensor, count: number): void {
  if (!(indices instanceof tf.Tensor && indices.dtype === 'int32')) {
    throw new ThalwegError(`${caller}: expected int32 indices, got ${describeValue(indices)}. Cast them.`);
  }
  const stray = isTracing() ? undefined : indices.dataSync().find((index) => index < 0 || index >= count);
  if (stray !== undefined) {
    throw new ThalwegError(`${caller}: every index must be from 0 to ${count - 1}, got ${stray}.`);
  }
}

/** A learned vector for each index. Maps int32 `[...]` to `[..., features]`. `weight` is `[count, features]`. */
export function embedding({ key, count, features, scale = 1, ...rest }: EmbeddingOptions): Module {
  requireKey('embedding', key);
  requirePositiveCount('embedding', { count, features });
  requirePositive('embedding', { scale });
  requireNoOtherOptions('embedding', rest);
  const weight = parameter(() => tf.mul(normal(key, [count, features]), scale));
  return defineModule({ weight }, (indices) => {
    requireIndices('embedding', indices, count);
    return tf.reshape(tf.gather(weight, tf.reshape(indices, [indices.size])), [...indices.shape, features]);
  });
}
