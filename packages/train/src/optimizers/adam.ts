import type { Optimizer, Tunable } from '@thalweg/core';
import { requireNoOtherOptions, requirePositive } from '@thalweg/core/internal';
import { scaleByLearningRate } from './learning-rate.js';
import { type MomentSettings, requireDecay, scaleByAdam } from './moments.js';
import { chain } from './transform.js';
import { addDecayedWeights } from './weight-decay.js';

/** The options of {@link adam}, {@link adamW}, {@link lamb} and {@link rAdam}. */
export interface AdamOptions {
  /** Default 0.001; 0.002 for `nAdam`. */
  learningRate?: Tunable;
  /** The decay of the mean of the gradients. Default 0.9. */
  beta1?: number;
  /** The decay of the mean of their squares. Default 0.999. */
  beta2?: number;
  /** Default 1e-8; 1e-6 for `lamb`. */
  epsilon?: number;
  /** λ, which pulls each parameter towards 0. Default 0; 0.01 for `adamW`. */
  weightDecay?: number;
}

interface AdamParts {
  readonly settings: MomentSettings;
  readonly decay: Optimizer;
  readonly descend: Optimizer;
}

/** Checks the options that Adam's family shares, and makes the links that they share. */
export function adamParts(caller: string, options: AdamOptions): AdamParts {
  const {
    learningRate = 1e-3,
    beta1 = 0.9,
    beta2 = 0.999,
    epsilon = 1e-8,
    weightDecay = 0,
    ...rest
  } = options;
  requireNoOtherOptions(caller, rest);
  requirePositive(caller, { epsilon });
  requireDecay(caller, { beta1, beta2 });
  return {
    settings: { beta1, beta2, epsilon },
    decay: addDecayedWeights(caller, weightDecay),
    descend: scaleByLearningRate(caller, learningRate),
  };
}

/** θ ← θ − η m̂ / (√v̂ + ε), where m̂ and v̂ are unbiased running means of g + λθ and of its square. */
export function adam(options: AdamOptions = {}): Optimizer {
  const { settings, decay, descend } = adamParts('adam', options);
  return chain(decay, scaleByAdam(settings), descend);
}

/** θ ← θ − η (m̂ / (√v̂ + ε) + λθ): Adam with the decay kept out of its running means. */
export function adamW({ weightDecay = 0.01, ...options }: AdamOptions = {}): Optimizer {
  const { settings, decay, descend } = adamParts('adamW', { ...options, weightDecay });
  return chain(scaleByAdam(settings), decay, descend);
}
