import type { Module } from '@thalweg/core';
import { mapValues, requireCount, requireFraction, requireNoOtherOptions } from '@thalweg/core/internal';
import { assignWeights, readWeights, type Weights } from '../snapshot.js';
import type { Callback } from './callback.js';

/** The options of {@link averageWeights}. */
export interface AverageWeightsOptions {
  /** Below 1, an exponential moving average. Default 1: every step counts alike. */
  decay?: number;
  /** Steps to leave out at the start. Default 0. */
  afterStep?: number;
}

/** What {@link averageWeights} keeps in a checkpoint. */
export interface AverageState {
  /** Σ decayᵏ over the steps so far. */
  readonly mass: number;
  readonly means: Readonly<Record<string, Float64Array>>;
}

/** A callback that averages the weights as training goes. */
export interface WeightAverage extends Callback<AverageState> {
  /** Runs a synchronous `body`, such as a validation, with the average in place of the parameters' values. */
  apply<Result>(body: () => Result): Result;
}

/**
 * Ends the fit with w̄ = Σ decayᵗ⁻ᵏ wₖ / Σ decayᵗ⁻ᵏ, over the steps k after `afterStep`. Dividing by the sum of the
 * factors leaves no pull towards the first weights. The sums are in float64.
 */
export function averageWeights(options: AverageWeightsOptions = {}): WeightAverage {
  const { decay = 1, afterStep = 0, ...rest } = options;
  requireNoOtherOptions('averageWeights', rest);
  requireFraction('averageWeights', { decay });
  requireCount('averageWeights', { afterStep });
  let state: AverageState = { mass: 0, means: {} };
  let parameters: Module['parameters'] = {};

  const copy = ({ mass, means }: AverageState): AverageState => ({
    mass,
    means: mapValues(means, (mean) => mean.slice()),
  });
  const averaged = (weights: Weights): Weights =>
    mapValues(weights, (weight, name) =>
      name in state.means ? { ...weight, values: Float32Array.from(state.means[name]) } : weight,
    );
  return {
    name: 'averageWeights',
    onStep({ step, trainer }) {
      ({ parameters } = trainer);
      if (step <= afterStep) return;
      const [mass, means] = [decay * state.mass + 1, { ...state.means }];
      for (const [name, variable] of Object.entries(parameters)) {
        if (variable.dtype !== 'float32') continue;
        means[name] ??= new Float64Array(variable.size);
        const [mean, values] = [means[name], variable.dataSync()];
        for (let i = 0; i < mean.length; i++) mean[i] += (values[i] - mean[i]) / mass;
      }
      state = { mass, means };
    },
    onEnd: (trainer) => assignWeights(trainer.parameters, averaged(readWeights(trainer.parameters))),
    apply(body) {
      const own = readWeights(parameters);
      assignWeights(parameters, averaged(own));
      try {
        return body();
      } finally {
        assignWeights(parameters, own);
      }
    },
    snapshot: () => copy(state),
    restore(saved) {
      state = copy(saved);
    },
  };
}
