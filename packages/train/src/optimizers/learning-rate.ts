import * as tf from '@tensorflow/tfjs-core';
import type { Optimizer, Tunable } from '@thalweg/core';
import { requireNonNegative } from '@thalweg/core/internal';
import { tunable } from '@thalweg/tensor/internal';
import { increment, mapNamed } from './transform.js';

/** u ← −η u: the last link of a chain, which turns a direction of ascent into a step down. */
export function scaleByLearningRate(caller: string, learningRate: Tunable): Optimizer<{ step: tf.Tensor }> {
  const rateAt = tunable(caller, 'learningRate', learningRate, requireNonNegative);
  return {
    init: () => ({ step: tf.scalar(0, 'int32') }),
    update(directions, { step }) {
      const factor = tf.neg(rateAt(step));
      return { updates: mapNamed(directions, (u) => tf.mul(u, factor)), state: { step: increment(step) } };
    },
  };
}
