import * as tf from '@tensorflow/tfjs-core';
import type { Optimizer } from '@thalweg/core';
import { requireNonNegative } from '@thalweg/core/internal';
import { tunable } from '@thalweg/tensor/internal';
import { type AdamOptions, adamParts } from './adam.js';
import { biasCorrection, initialMoments, type MomentSettings, type Moments, nextMoments } from './moments.js';
import { chain, mapNamed } from './transform.js';

/**
 * r √(1 − βᵗ), or 0 while ρ ≤ 5. Here r² = (ρ − 4)(ρ − 2) ρ∞ / ((ρ∞ − 4)(ρ∞ − 2) ρ), with ρ∞ = 2 / (1 − β) − 1 and
 * ρ = ρ∞ − 2tβᵗ / (1 − βᵗ). That difference cancels too many digits for float32.
 */
function rectification(beta: number, step: number): number {
  const seen = -Math.expm1(step * Math.log(beta));
  const limit = 2 / (1 - beta) - 1;
  const rho = limit - (2 * step * beta ** step) / seen;
  const shape = (x: number): number => ((x - 4) * (x - 2)) / x;
  return rho > 5 ? Math.sqrt((seen * shape(rho)) / shape(limit)) : 0;
}

function scaleByRectifiedAdam(settings: MomentSettings): Optimizer<Moments> {
  const { beta1, beta2, epsilon } = settings;
  const factorAt = tunable('rAdam', 'rectification', (t) => rectification(beta2, t), requireNonNegative);
  return {
    init: initialMoments,
    update(gradients, earlier) {
      const state = nextMoments(settings, earlier, gradients);
      const correction = biasCorrection(beta1, state.step);
      const factor = factorAt(state.step);
      const updates = mapNamed(state.mean, (m, name) => {
        const adaptive = tf.div(factor, tf.add(tf.sqrt(state.meanSquare[name]), epsilon));
        return tf.mul(tf.mul(m, correction), tf.where(tf.greater(factor, 0), adaptive, 1));
      });
      return { updates, state };
    },
  };
}

/** Rectified Adam: θ ← θ − η m̂ for the first few steps, then Adam's step times a factor r that rises to 1. */
export function rAdam(options: AdamOptions = {}): Optimizer {
  const { settings, decay, descend } = adamParts('rAdam', options);
  return chain(decay, scaleByRectifiedAdam(settings), descend);
}
