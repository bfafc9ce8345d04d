// The non-centred eight schools model. A row is z₁…z₈, μ and log τ.
import * as tf from '@tensorflow/tfjs-core';
import type { Energy } from './energies.js';

/** y ~ N(μ + τz, σ), z ~ N(0, 1), μ ~ N(0, 5), τ ~ half-Cauchy(5). */
export function eightSchools(y: tf.Tensor, sigma: tf.Tensor): Energy {
  return (x) => {
    const [z, mu, logTau] = tf.split(x, [8, 1, 1], 1);
    const tau = tf.exp(logTau);
    const residual = tf.div(tf.sub(y, tf.add(mu, tf.mul(tau, z))), sigma);
    const schools = tf.mul(0.5, tf.add(tf.square(z), tf.square(residual)));
    const priors = tf.add(tf.div(tf.square(mu), 50), tf.sub(tf.log1p(tf.div(tf.square(tau), 25)), logTau));
    return tf.add(tf.sum(schools, 1), tf.sum(priors, 1));
  };
}
