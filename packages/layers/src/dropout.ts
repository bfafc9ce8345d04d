import * as tf from '@tensorflow/tfjs-core';
import { type Module, ThalwegError } from '@thalweg/core';
import {
  type Requirement,
  requireBoolean,
  requireFraction,
  requireNoOtherOptions,
} from '@thalweg/core/internal';
import { bernoulli } from '@thalweg/tensor';
import { requireKey } from '@thalweg/tensor/internal';
import { defineModule } from './module.js';

/** The options of {@link dropout}. */
export interface DropoutOptions {
  /** The probability that an entry is set to zero, from 0 to below 1. */
  rate: number;
  /** Whether a channel of `[batch, ...space, channels]` is dropped at all positions at once. Default false. */
  perChannel?: boolean;
  /** Whether it also draws outside training whenever it is given a key, to sample predictions. Default false. */
  monteCarlo?: boolean;
}

/** Refuses what is not a rate of dropout. */
export const requireRate: Requirement = (caller, values) => {
  requireFraction(caller, values);
  const name = Object.keys(values).find((option) => values[option] === 1);
  if (name) throw new ThalwegError(`${caller}: ${name} must be below 1, or nothing would be left, got 1.`);
};

/** In training, y = x m / (1 − rate), where each m is 0 with probability `rate` and else 1. Otherwise y = x. */
export function dropout({ rate, perChannel = false, monteCarlo = false, ...rest }: DropoutOptions): Module {
  requireRate('dropout', { rate });
  requireBoolean('dropout', { perChannel, monteCarlo });
  requireNoOtherOptions('dropout', rest);
  return defineModule({}, (x, { training, key }) => {
    if (rate === 0 || !(training || (monteCarlo && key))) return x;
    if (key === undefined) {
      throw new ThalwegError('dropout: training needs a key. Call forward(x, { training: true, key }).');
    }
    requireKey('dropout', key);
    const shape = x.shape.map((length, axis) => (perChannel && axis > 0 && axis < x.rank - 1 ? 1 : length));
    return tf.mul(x, tf.mul(tf.cast(bernoulli(key, 1 - rate, shape), 'float32'), 1 / (1 - rate)));
  });
}
