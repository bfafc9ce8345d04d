import * as tf from '@tensorflow/tfjs-core';
import type { Optimizer } from '@thalweg/core';
import { requireNonNegative } from '@thalweg/core/internal';
import { mapNamed, stateless } from './transform.js';

/** u ← u + λ θ. First in a chain it is an L2 penalty; just before the learning rate it is decoupled decay. */
export function addDecayedWeights(caller: string, weightDecay: number): Optimizer<null> {
  requireNonNegative(caller, { weightDecay });
  return stateless((updates, parameters) =>
    weightDecay === 0
      ? updates
      : mapNamed(updates, (u, name) => tf.add(u, tf.mul(parameters[name], weightDecay))),
  );
}
