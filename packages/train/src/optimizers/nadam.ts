import * as tf from '@tensorflow/tfjs-core';
import type { Optimizer } from '@thalweg/core';
import { requireNonNegative } from '@thalweg/core/internal';
import { type AdamOptions, adamParts } from './adam.js';
import { initialMoments, type MomentSettings, type Moments, magnitudes, nextMoments } from './moments.js';
import { chain, increment, mapNamed } from './transform.js';

/** The options of {@link nAdam}. */
export interface NAdamOptions extends AdamOptions {
  /** ψ: how fast the momentum rises from β₁ / 2 to β₁. Default 0.004. */
  momentumDecay?: number;
}

interface NesterovMoments extends Moments {
  /** μ₁ ⋯ μₜ. */
  readonly product: tf.Tensor;
}

function scaleByNesterovAdam(settings: MomentSettings, momentumDecay: number): Optimizer<NesterovMoments> {
  const momentumAt = (step: tf.Tensor): tf.Tensor => {
    const fading = tf.exp(tf.mul(tf.cast(step, 'float32'), momentumDecay * Math.log(0.96)));
    return tf.mul(settings.beta1, tf.sub(1, tf.mul(0.5, fading)));
  };
  return {
    init: (parameters) => ({ ...initialMoments(parameters), product: tf.scalar(1) }),
    update(gradients, earlier) {
      const moments = nextMoments(settings, earlier, gradients);
      const [now, next] = [momentumAt(moments.step), momentumAt(increment(moments.step))];
      const product = tf.mul(earlier.product, now);
      const ofGradient = tf.div(tf.sub(1, now), tf.sub(1, product));
      const ofMean = tf.div(next, tf.sub(1, tf.mul(product, next)));
      const sizes = magnitudes(settings, moments);
      const updates = mapNamed(gradients, (g, name) =>
        tf.div(tf.add(tf.mul(g, ofGradient), tf.mul(moments.mean[name], ofMean)), sizes[name]),
      );
      return { updates, state: { ...moments, product } };
    },
  };
}

/**
 * Adam with Nesterov's momentum: θ ← θ − η ((1 − μₜ) g / (1 − Πₜ) + μₜ₊₁ m / (1 − Πₜ₊₁)) / (√v̂ + ε),
 * where μₜ = β₁ (1 − 0.96^(tψ) / 2) and Πₜ = μ₁ ⋯ μₜ.
 */
export function nAdam(options: NAdamOptions = {}): Optimizer {
  const { learningRate = 2e-3, momentumDecay = 4e-3, ...shared } = options;
  requireNonNegative('nAdam', { momentumDecay });
  const { settings, decay, descend } = adamParts('nAdam', { ...shared, learningRate });
  return chain(decay, scaleByNesterovAdam(settings, momentumDecay), descend);
}
