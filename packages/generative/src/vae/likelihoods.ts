import * as tf from '@tensorflow/tfjs-core';
import type { Key } from '@thalweg/core';
import { bernoulli, normal, uniform } from '@thalweg/tensor';

/** p(x | z), value by value, from the decoder's location m and the log of a scale s. */
interface Likelihood {
  readonly hasScale: boolean;
  logProb(x: tf.Tensor, location: tf.Tensor, logScale: tf.Tensor): tf.Tensor;
  mean(location: tf.Tensor): tf.Tensor;
  draw(key: Key, location: tf.Tensor, logScale: tf.Tensor): tf.Tensor;
}

/** The distribution of a VAE's rows given their code. */
export type LikelihoodName = 'gaussian' | 'laplace' | 'bernoulli';

const standardize = (x: tf.Tensor, location: tf.Tensor, logScale: tf.Tensor): tf.Tensor =>
  tf.mul(tf.sub(x, location), tf.exp(tf.neg(logScale)));

export const likelihoods: Readonly<Record<LikelihoodName, Likelihood>> = {
  /** exp(−(x − m)² / 2s²) / √(2π) s */
  gaussian: {
    hasScale: true,
    logProb: (x, m, logScale) =>
      tf.sub(
        tf.mul(-0.5, tf.square(standardize(x, m, logScale))),
        tf.add(logScale, Math.log(2 * Math.PI) / 2),
      ),
    mean: (m) => m,
    draw: (key, m, logScale) => tf.add(m, tf.mul(tf.exp(logScale), normal(key, m.shape))),
  },
  /** exp(−|x − m| / s) / 2s */
  laplace: {
    hasScale: true,
    logProb: (x, m, logScale) =>
      tf.sub(tf.neg(tf.abs(standardize(x, m, logScale))), tf.add(logScale, Math.LN2)),
    mean: (m) => m,
    draw(key, m, logScale) {
      // Half a step centres the uniform draws, so that u is never ±1.
      const u = tf.add(tf.sub(tf.mul(2, uniform(key, m.shape)), 1), 2 ** -24);
      return tf.sub(m, tf.mul(tf.exp(logScale), tf.mul(tf.sign(u), tf.log1p(tf.neg(tf.abs(u))))));
    },
  },
  /** σ(m)ˣ (1 − σ(m))¹⁻ˣ */
  bernoulli: {
    hasScale: false,
    logProb: (x, m) => tf.sub(tf.mul(x, m), tf.softplus(m)),
    mean: (m) => tf.sigmoid(m),
    draw: (key, m) => tf.cast(bernoulli(key, tf.sigmoid(m)), 'float32'),
  },
};
