// The covariance within chains, pooled over them, by Welford's running sums.
import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { hostCall } from '@thalweg/tensor';
import { asRows } from '../chains.js';
import { type Mass, rootOf } from './mass.js';

export interface Scatter {
  /** Draws of each chain so far. */
  readonly count: tf.Tensor;
  /** `[chains, d]`. */
  readonly mean: tf.Tensor;
  /** Sums of products of deviations, shaped like the mass. */
  readonly products: tf.Tensor;
}

/** The least shrinkage of correlations, which keeps a float32 estimate positive definite. */
const LEAST_SHRINKAGE = 1e-4;

export function emptyScatter(position: tf.Tensor, mass: Mass): Scatter {
  return { count: tf.scalar(0), mean: tf.zerosLike(asRows(position)), products: tf.zerosLike(mass.inverse) };
}

export function addDraw(scatter: Scatter, position: tf.Tensor): Scatter {
  const count = tf.add(scatter.count, 1);
  const deviation = tf.sub(asRows(position), scatter.mean);
  const weighted = tf.mul(deviation, tf.div(scatter.count, count));
  const products =
    scatter.products.rank === 1
      ? tf.sum(tf.mul(weighted, deviation), 0)
      : tf.matMul(weighted, deviation, true);
  return {
    count,
    mean: tf.add(scatter.mean, tf.div(deviation, count)),
    products: tf.add(scatter.products, products),
  };
}

/** Correlations shrink by k/(n + k), with k = max(5, d), so that fewer draws than coordinates still give a mass. */
function denseEstimate([[isDue], [freedom], covariance, ...earlier]: tf.TypedArray[]): tf.TypedArray[] {
  if (!isDue) return earlier;
  const size = Math.sqrt(covariance.length);
  const prior = Math.max(5, size);
  const kept = 1 - Math.max(prior / (freedom + prior), LEAST_SHRINKAGE);
  const entry = (i: number, j: number): number =>
    ((i === j ? 1 : kept) * (covariance[i * size + j] + covariance[j * size + i])) / 2;
  const inverse = Array.from({ length: size }, (_, i) => Array.from({ length: size }, (_, j) => entry(i, j)));
  try {
    return [inverse, rootOf(inverse)].map((matrix) => Float32Array.from(matrix.flat()));
  } catch (error) {
    if (error instanceof ThalwegError) return earlier;
    throw error;
  }
}

/** If `isDue`, the mass whose inverse is the covariance. Chains that never moved give none, and `mass` stays. */
export function estimateMass(isDue: tf.Tensor, { count, mean, products }: Scatter, mass: Mass): Mass {
  const freedom = tf.mul(mean.shape[0], tf.sub(count, 1));
  const covariance = tf.div(products, freedom);
  if (products.rank === 2) {
    const spec = { shape: products.shape, dtype: 'float32' } as const;
    const inputs = [isDue, freedom, covariance, mass.inverse, mass.root];
    const [inverse, root] = hostCall('dense mass', inputs, [spec, spec], denseEstimate);
    return { inverse, root };
  }
  const isUsable = tf.logicalAnd(isDue, tf.logicalAnd(tf.greater(covariance, 0), tf.isFinite(covariance)));
  const inverse = tf.where(isUsable, covariance, mass.inverse);
  return { inverse, root: tf.rsqrt(inverse) };
}
