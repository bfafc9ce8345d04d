import * as tf from '@tensorflow/tfjs-core';
import type { Key } from '@thalweg/core';
import { requireFraction } from '@thalweg/core/internal';
import { uniform } from '@thalweg/tensor';
import type { Tuning } from './tuner.js';

/** How much a sampler's step size varies from step to step. */
export interface JitterOptions {
  /**
   * Each transition multiplies the step size by a draw from 1 ± this. Default 0 for a step size that is used as
   * given, and 0.3 for a tuned one: tuning can settle on a path that ends where it began, since that is accepted.
   */
  jitter?: number;
}

const TUNED_JITTER = 0.3;

/** Gives the factor for one transition. */
export function jittering(
  caller: string,
  jitter: number | undefined,
): (key: Key, tuning: Tuning) => tf.Tensor {
  if (jitter !== undefined) requireFraction(caller, { jitter });
  return (key, { logScale }) => {
    const width = jitter ?? tf.mul(TUNED_JITTER, tf.abs(tf.sign(logScale)));
    return tf.add(1, tf.mul(width, tf.sub(1, tf.mul(2, uniform(key, [])))));
  };
}
