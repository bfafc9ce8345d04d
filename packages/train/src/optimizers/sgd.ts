import type { Optimizer, Tunable } from '@thalweg/core';
import { requireNoOtherOptions } from '@thalweg/core/internal';
import { scaleByLearningRate } from './learning-rate.js';
import { addMomentum } from './momentum.js';
import { chain } from './transform.js';
import { addDecayedWeights } from './weight-decay.js';

/** The options of {@link sgd}. */
export interface SgdOptions {
  /** Default 0.001. */
  learningRate?: Tunable;
  /** μ, below 1. Default 0. */
  momentum?: Tunable;
  /** Steps along g + μ b in place of b. It needs a momentum. Default false. */
  nesterov?: boolean;
  /** λ θ is added to each gradient. Default 0. */
  weightDecay?: number;
}

/** b ← μ b + g, θ ← θ − η b. */
export function sgd(options: SgdOptions = {}): Optimizer {
  const { learningRate = 1e-3, momentum = 0, nesterov = false, weightDecay = 0, ...rest } = options;
  requireNoOtherOptions('sgd', rest);
  return chain(
    addDecayedWeights('sgd', weightDecay),
    addMomentum('sgd', momentum, nesterov),
    scaleByLearningRate('sgd', learningRate),
  );
}
