import * as tf from '@tensorflow/tfjs-core';
import type { NamedTensors, Optimizer, Tunable } from '@thalweg/core';
import { requireBoolean, requireNoOtherOptions, requirePositive } from '@thalweg/core/internal';
import { scaleByLearningRate } from './learning-rate.js';
import { requireDecay, runningMean, squares } from './moments.js';
import { addMomentum } from './momentum.js';
import { chain, mapNamed, zerosLike } from './transform.js';
import { addDecayedWeights } from './weight-decay.js';

/** The options of {@link rmsProp}. */
export interface RmsPropOptions {
  /** Default 0.01. */
  learningRate?: Tunable;
  /** The decay of the mean of the squared gradients. Default 0.99. */
  decay?: number;
  /** Default 1e-8. */
  epsilon?: number;
  /** The momentum of the scaled gradients, below 1. Default 0. */
  momentum?: number;
  /** Divides by the gradients' standard deviation in place of their root mean square. Default false. */
  centered?: boolean;
  /** λ θ is added to each gradient. Default 0. */
  weightDecay?: number;
}

interface Spread {
  readonly mean: NamedTensors | null;
  readonly meanSquare: NamedTensors;
}

function scaleBySpread(decay: number, epsilon: number, centered: boolean): Optimizer<Spread> {
  return {
    init: (parameters) => ({
      mean: centered ? zerosLike(parameters) : null,
      meanSquare: zerosLike(parameters),
    }),
    update(gradients, earlier) {
      const mean = earlier.mean && runningMean(decay, earlier.mean, gradients);
      const meanSquare = runningMean(decay, earlier.meanSquare, squares(gradients));
      const updates = mapNamed(meanSquare, (v, name) => {
        // Under a steady gradient the difference is all rounding: it may be negative, and means nothing below this.
        const variance = mean ? tf.maximum(tf.sub(v, tf.square(mean[name])), tf.mul(v, 2 ** -23)) : v;
        return tf.div(gradients[name], tf.add(tf.sqrt(variance), epsilon));
      });
      return { updates, state: { mean, meanSquare } };
    },
  };
}

/** θ ← θ − η g / (√v + ε), where v is a running mean of g². */
export function rmsProp(options: RmsPropOptions = {}): Optimizer {
  const {
    learningRate = 0.01,
    decay = 0.99,
    epsilon = 1e-8,
    momentum = 0,
    centered = false,
    weightDecay = 0,
    ...rest
  } = options;
  requireNoOtherOptions('rmsProp', rest);
  requireDecay('rmsProp', { decay });
  requirePositive('rmsProp', { epsilon });
  requireBoolean('rmsProp', { centered });
  return chain(
    addDecayedWeights('rmsProp', weightDecay),
    scaleBySpread(decay, epsilon, centered),
    addMomentum('rmsProp', momentum),
    scaleByLearningRate('rmsProp', learningRate),
  );
}
