import * as tf from '@tensorflow/tfjs-core';
import { key, normal } from '@thalweg/tensor';
import { sample } from '../../src/index.js';

export const halfSquare = (x) => tf.mul(0.5, tf.sum(tf.square(x), [...x.shape.keys()].slice(1)));

export const run = (sampler, initial, steps, options = {}) =>
  sample(sampler, { key: key(0), initial, steps, ...options });

/** A Gaussian in two dimensions. */
export function correlated(mean, [a, b], correlation) {
  const energy = (x) => {
    const [u, v] = tf.unstack(tf.div(tf.sub(x, mean), [a, b]), 1);
    const residual = tf.sub(v, tf.mul(correlation, u));
    return tf.mul(0.5, tf.add(tf.square(u), tf.div(tf.square(residual), 1 - correlation ** 2)));
  };
  const cross = a * b * correlation;
  return {
    energy,
    mean,
    covariance: [
      [a * a, cross],
      [cross, b * b],
    ],
  };
}

/** The largest error, in standard errors, of the means and covariances of independent draws of a Gaussian. */
export function momentError(samples, { mean, covariance }) {
  const n = samples.shape[0];
  const centred = tf.sub(samples, mean);
  const shifts = tf.mean(centred, 0).arraySync();
  const products = tf.div(tf.matMul(centred, centred, true), n).arraySync();
  const errors = covariance.flatMap((row, i) => [
    shifts[i] / Math.sqrt(row[i] / n),
    ...row.map((c, j) => (products[i][j] - c) / Math.sqrt((row[i] * covariance[j][j] + c * c) / n)),
  ]);
  return Math.max(...errors.map(Math.abs));
}

/** A diagonal metric that changes with the position. */
export const growingMetric = (x) =>
  tf.add(1, tf.mul(0.1, tf.square(tf.reshape(x, [x.shape[0], tf.util.sizeFromShape(x.shape.slice(1))]))));

/** G = I + x xᵀ/4, on rows. */
export const denseMetric = (x) =>
  tf.add(tf.eye(x.shape[1]), tf.mul(0.25, tf.mul(tf.expandDims(x, 1), tf.expandDims(x, 2))));

/** A proposal for `independence`. */
export const wideNormal = (event, scale) => ({
  generate: (source, count) => tf.mul(normal(source, [count, ...event]), scale),
  logProb: (x) => tf.neg(halfSquare(tf.div(x, scale))),
});
