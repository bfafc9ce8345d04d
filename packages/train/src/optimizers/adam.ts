import * as tf from '@tensorflow/tfjs-core';
import {
  type NamedTensors,
  type Optimizer,
  requireNoOtherOptions,
  requirePositive,
  ThalwegError,
  type Tunable,
} from '@thalweg/core';
import { scaleByLearningRate } from './learning-rate.js';
import { chain, increment, mapNamed } from './transform.js';

export interface AdamOptions {
  /** Default 0.001. */
  learningRate?: Tunable;
  /** The decay of the mean of the gradients. Default 0.9. */
  beta1?: number;
  /** The decay of the mean of their squares. Default 0.999. */
  beta2?: number;
  /** Default 1e-8. */
  epsilon?: number;
}

interface Moments {
  readonly step: tf.Tensor;
  readonly mean: NamedTensors;
  readonly meanSquare: NamedTensors;
}

/** 1 − βᵗ, which is accurate in float32 also for β near 1. */
function biasCorrection(beta: number, step: tf.Tensor): tf.Tensor {
  return tf.neg(tf.expm1(tf.mul(tf.cast(step, 'float32'), Math.log(beta))));
}

function scaleByAdam(beta1: number, beta2: number, epsilon: number): Optimizer<Moments> {
  const decay = (beta: number, old: tf.Tensor, x: tf.Tensor): tf.Tensor =>
    tf.add(tf.mul(old, beta), tf.mul(x, 1 - beta));
  return {
    init: (parameters) => ({
      step: tf.scalar(0, 'int32'),
      mean: mapNamed(parameters, (x) => tf.zeros(x.shape)),
      meanSquare: mapNamed(parameters, (x) => tf.zeros(x.shape)),
    }),
    update(gradients, state) {
      const step = increment(state.step);
      const mean = mapNamed(gradients, (g, name) => decay(beta1, state.mean[name], g));
      const meanSquare = mapNamed(gradients, (g, name) => decay(beta2, state.meanSquare[name], tf.square(g)));
      const [first, second] = [beta1, beta2].map((beta) => tf.reciprocal(biasCorrection(beta, step)));
      const updates = mapNamed(mean, (m, name) =>
        tf.div(tf.mul(m, first), tf.add(tf.sqrt(tf.mul(meanSquare[name], second)), epsilon)),
      );
      return { updates, state: { step, mean, meanSquare } };
    },
  };
}

/** θ ← θ − η m̂ / (√v̂ + ε), where m̂ and v̂ are unbiased running means of the gradient and its square. */
export function adam(options: AdamOptions = {}): Optimizer {
  const { learningRate = 1e-3, beta1 = 0.9, beta2 = 0.999, epsilon = 1e-8, ...rest } = options;
  requireNoOtherOptions('adam', rest);
  requirePositive('adam', { epsilon });
  for (const [name, beta] of Object.entries({ beta1, beta2 })) {
    if (typeof beta !== 'number' || !(beta >= 0 && beta < 1)) {
      throw new ThalwegError(`adam: ${name} must be 0 or more and below 1, got ${beta}.`);
    }
  }
  return chain(scaleByAdam(beta1, beta2, epsilon), scaleByLearningRate('adam', learningRate));
}
