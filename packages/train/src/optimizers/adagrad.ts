import * as tf from '@tensorflow/tfjs-core';
import type { NamedTensors, Optimizer, Tunable } from '@thalweg/core';
import { requireNonNegative, requireNoOtherOptions, requirePositive } from '@thalweg/core/internal';
import { scaleByLearningRate } from './learning-rate.js';
import { chain, mapNamed } from './transform.js';
import { addDecayedWeights } from './weight-decay.js';

/** The options of {@link adagrad}. */
export interface AdagradOptions {
  /** Default 0.01. */
  learningRate?: Tunable;
  /** Where the sum of squared gradients starts. Default 0. */
  initialSum?: number;
  /** Default 1e-10. */
  epsilon?: number;
  /** λ θ is added to each gradient. Default 0. */
  weightDecay?: number;
}

function scaleByRootOfSum(initialSum: number, epsilon: number): Optimizer<NamedTensors> {
  return {
    init: (parameters) => mapNamed(parameters, (x) => tf.fill(x.shape, initialSum, 'float32')),
    update(gradients, earlier) {
      const sums = mapNamed(gradients, (g, name) => tf.add(earlier[name], tf.square(g)));
      const updates = mapNamed(gradients, (g, name) => tf.div(g, tf.add(tf.sqrt(sums[name]), epsilon)));
      return { updates, state: sums };
    },
  };
}

/** θ ← θ − η g / (√Σg² + ε), where the sum is over all steps so far. */
export function adagrad(options: AdagradOptions = {}): Optimizer {
  const { learningRate = 0.01, initialSum = 0, epsilon = 1e-10, weightDecay = 0, ...rest } = options;
  requireNoOtherOptions('adagrad', rest);
  requireNonNegative('adagrad', { initialSum });
  requirePositive('adagrad', { epsilon });
  return chain(
    addDecayedWeights('adagrad', weightDecay),
    scaleByRootOfSum(initialSum, epsilon),
    scaleByLearningRate('adagrad', learningRate),
  );
}
