import * as tf from '@tensorflow/tfjs-core';
import { type Energy, type Key, type MatrixLike, ThalwegError, type VectorLike } from '@thalweg/core';
import { requireCount, requireNoOtherOptions, toArrays } from '@thalweg/core/internal';
import { normal } from '@thalweg/tensor';
import { cholesky, solveTriangular } from '@thalweg/tensor/float64';
import { describeValue } from '@thalweg/tensor/internal';
import type { Distribution } from './distribution.js';
import { requireRows } from './rows.js';

/** The options of {@link gaussian}. */
export interface GaussianOptions {
  /** μ. Its values are copied, as are those of Σ. */
  mean: VectorLike;
  /** Σ, symmetric and positive definite. Default the identity. */
  covariance?: MatrixLike;
}

interface Factors {
  /** L, where Σ = L Lᵀ. */
  readonly lower: number[][];
  /** L⁻ᵀ. A row of deviations times this is standard normal. */
  readonly whitening: number[][];
}

/** A variable is refused, since the copy would not follow it. */
function copyOf(caller: string, name: string, given: unknown): unknown {
  if (!(given instanceof tf.Variable)) return toArrays(given);
  throw new ThalwegError(
    `${caller}: ${name} is fixed, so it cannot be a variable. To train it, write the energy in tfjs ops.`,
  );
}

function factorize(caller: string, given: MatrixLike, size: number): Factors {
  const covariance = copyOf(caller, 'covariance', given);
  if (!Array.isArray(covariance) || covariance.length !== size || !covariance.every(Array.isArray)) {
    throw new ThalwegError(
      `${caller}: the covariance must be ${size} × ${size}, like the mean, got ${describeValue(given)}. Give a list of rows.`,
    );
  }
  try {
    const lower = cholesky(covariance);
    const identity = lower.map((row, i) => row.map((_, j) => Number(i === j)));
    return { lower, whitening: solveTriangular(lower, identity, { transpose: true }) };
  } catch (cause) {
    if (!(cause instanceof ThalwegError)) throw cause;
    throw new ThalwegError(
      `${caller}: the covariance must be symmetric and positive definite. ${cause.message}`,
      { cause },
    );
  }
}

/** {@link gaussian}, with errors in the name of `caller`. */
export function namedGaussian(caller: string, options: GaussianOptions): Energy & Distribution {
  const { mean, covariance, ...rest } = options ?? {};
  requireNoOtherOptions(caller, rest);
  const center = copyOf(caller, 'mean', mean);
  if (!Array.isArray(center) || center.length === 0 || !center.every(Number.isFinite)) {
    throw new ThalwegError(
      `${caller}: mean must be a list of finite numbers, one for each dimension, got ${describeValue(mean)}.`,
    );
  }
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
