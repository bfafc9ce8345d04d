import * as tf from '@tensorflow/tfjs-core';
import { type Energy, type Key, requireCount, requireNoOtherOptions, ThalwegError } from '@thalweg/core';
import { normal } from '@thalweg/tensor';
import { cholesky, type Matrix, solveTriangular } from '@thalweg/tensor/float64';
import type { Distribution } from './distribution.js';
import { requireRows } from './rows.js';

export interface GaussianOptions {
  /** μ. */
  mean: readonly number[];
  /** Σ, symmetric and positive definite. Default the identity. */
  covariance?: Matrix;
}

interface Factors {
  /** L, where Σ = L Lᵀ. */
  readonly lower: number[][];
  /** L⁻ᵀ. A row of deviations times this is standard normal. */
  readonly whitening: number[][];
}

function factorize(caller: string, covariance: Matrix, size: number): Factors {
  if (covariance?.length !== size) {
    throw new ThalwegError(`${caller}: the covariance must be ${size} × ${size}, like the mean.`);
  }
  try {
    const lower = cholesky(covariance);
    const identity = lower.map((row, i) => row.map((_, j) => Number(i === j)));
    return { lower, whitening: solveTriangular(lower, identity, { transpose: true }) };
  } catch (cause) {
    if (!(cause instanceof ThalwegError)) throw cause;
    throw new ThalwegError(`${caller}: the covariance cannot be used. ${cause.message}`, { cause });
  }
}

/** {@link gaussian}, with errors in the name of `caller`. */
export function namedGaussian(caller: string, options: GaussianOptions): Energy & Distribution {
  const { mean, covariance, ...rest } = options ?? {};
  requireNoOtherOptions(caller, rest);
  if (!Array.isArray(mean) || mean.length === 0 || !mean.every(Number.isFinite)) {
    throw new ThalwegError(`${caller}: mean must be a list of finite numbers, one for each dimension.`);
  }
  const center = [...mean];
  const factors = covariance === undefined ? undefined : factorize(caller, covariance, center.length);
  const logVolume = factors?.lower.reduce((sum, row, i) => sum + Math.log(row[i]), 0) ?? 0;
  const logNormalizer = logVolume + (center.length / 2) * Math.log(2 * Math.PI);

  const energy: Energy = (x) => {
    requireRows(caller, x, center.length);
    return tf.tidy(() => {
      const deviation = tf.sub(x, center);
      return tf.mul(
        0.5,
        tf.sum(tf.square(factors ? tf.matMul(deviation, factors.whitening) : deviation), -1),
      );
    });
  };
  return Object.assign(energy, {
    logProb: (x: tf.Tensor): tf.Tensor => tf.tidy(() => tf.sub(-logNormalizer, energy(x))),
    generate(key: Key, count: number): tf.Tensor {
      requireCount(caller, { count });
      return tf.tidy(() => {
        const z = normal(key, [count, center.length]);
        return tf.add(factors ? tf.matMul(z, factors.lower, false, true) : z, center);
      });
    },
  });
}

/** E(x) = ½ (x − μ)ᵀ Σ⁻¹ (x − μ). Maps `[n, d]` to `[n]`. It also has exact draws and the normalised log density. */
export function gaussian(options: GaussianOptions): Energy & Distribution {
  return namedGaussian('gaussian', options);
}
