import * as tf from '@tensorflow/tfjs-core';
import { type Energy, requireNoOtherOptions, ThalwegError } from '@thalweg/core';
import { cholesky, type Matrix, solveTriangular } from '@thalweg/tensor/float64';
import { requireRows } from './rows.js';

export interface GaussianOptions {
  /** μ. */
  mean: readonly number[];
  /** Σ, symmetric and positive definite. Default the identity. */
  covariance?: Matrix;
}

/** L⁻ᵀ, where Σ = L Lᵀ, in float64. A row of deviations times this is standard normal. */
function whitening(covariance: Matrix, identity: Matrix): number[][] {
  try {
    return solveTriangular(cholesky(covariance), identity, { transpose: true });
  } catch (cause) {
    if (!(cause instanceof ThalwegError)) throw cause;
    throw new ThalwegError(`gaussian: the covariance cannot be used. ${cause.message}`, { cause });
  }
}

/** E(x) = ½ (x − μ)ᵀ Σ⁻¹ (x − μ). Maps `[n, d]` to `[n]`. */
export function gaussian({ mean, covariance, ...rest }: GaussianOptions): Energy {
  requireNoOtherOptions('gaussian', rest);
  if (!Array.isArray(mean) || mean.length === 0 || !mean.every(Number.isFinite)) {
    throw new ThalwegError('gaussian: mean must be a list of finite numbers, one for each dimension.');
  }
  const center = [...mean];
  if (covariance !== undefined && covariance?.length !== center.length) {
    throw new ThalwegError(
      `gaussian: the covariance must be ${center.length} × ${center.length}, like the mean.`,
    );
  }
  const whiten =
    covariance &&
    whitening(
      covariance,
      center.map((_, i) => center.map((_, j) => Number(i === j))),
    );
  return (x) => {
    requireRows('gaussian', x, center.length);
    return tf.tidy(() => {
      const deviation = tf.sub(x, center);
      return tf.mul(0.5, tf.sum(tf.square(whiten ? tf.matMul(deviation, whiten) : deviation), -1));
    });
  };
}
