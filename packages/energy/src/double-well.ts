import * as tf from '@tensorflow/tfjs-core';
import { type Energy, requireNoOtherOptions, requirePositive } from '@thalweg/core';
import { requireRows } from './rows.js';

export interface DoubleWellOptions {
  /** h. With the wells at ±1 it is the energy at the origin, per coordinate. Default 2. */
  barrierHeight?: number;
  /** b. Default 1. */
  wellPosition?: number;
}

/** E(x) = h Σ (xᵢ² − b²)², with minima at ±b. Maps `[n, d]` to `[n]`. */
export function doubleWell({ barrierHeight = 2, wellPosition = 1, ...rest }: DoubleWellOptions = {}): Energy {
  requirePositive('doubleWell', { barrierHeight, wellPosition });
  requireNoOtherOptions('doubleWell', rest);
  return (x) => {
    requireRows('doubleWell', x);
    return tf.tidy(() =>
      tf.mul(barrierHeight, tf.sum(tf.square(tf.sub(tf.square(x), wellPosition ** 2)), -1)),
    );
  };
}
