import * as tf from '@tensorflow/tfjs-core';
import { type Module, ThalwegError } from '@thalweg/core';
import { requireNoOtherOptions, requirePositiveCount } from '@thalweg/core/internal';
import { countColumns } from '../columns.js';
import { defineModule } from '../module.js';

/** The options of {@link moments}. */
export interface MomentsOptions {
  /** The highest power. At most 128. */
  order: number;
}

/** Beyond this even 2 overflows float32. */
const MOST_ORDER = 128;

/** y = eˣ, element by element, for an output that must be positive. */
export function exponential(options: Record<string, never> = {}): Module {
  requireNoOtherOptions('exponential', options);
  return defineModule({}, (x) => {
    countColumns('exponential', x);
    return tf.exp(x);
  });
}

/**
 * y = (x, x², …, xᵐ) for m = `order`. Maps `[..., columns]` to `[..., m × columns]`. As the encoder of a `deepSet` it
 * gives the first m raw moments of the set.
 */
export function moments({ order, ...rest }: MomentsOptions): Module {
  requireNoOtherOptions('moments', rest);
  requirePositiveCount('moments', { order });
  if (order > MOST_ORDER)
    throw new ThalwegError(`moments: order must be at most ${MOST_ORDER}, got ${order}.`);
  return defineModule({}, (x) => {
    countColumns('moments', x);
    // Products, unlike tf.pow, have finite derivatives of every order at 0.
    const powers = [x];
    while (powers.length < order) powers.push(tf.mul(powers[powers.length - 1], x));
    return tf.concat(powers, -1);
  });
}
