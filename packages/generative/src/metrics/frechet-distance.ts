import type * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { requireNoOtherOptions } from '@thalweg/core/internal';
import { scoped } from '@thalweg/tensor';
import { Matrix, QrDecomposition, SingularValueDecomposition } from 'ml-matrix';
import { pairOf, type RowFunction } from './samples.js';

/** The options of {@link frechetDistance}. */
export interface FrechetDistanceOptions {
  /** The feature network. Default none: the rows are the features. */
  features?: RowFunction;
}

const NAME = 'frechetDistance';
/** The work grows with the cube of the features, in float64. */
const MOST_FEATURES = 2048;

/** The mean, and a matrix R with RᵀR the sample covariance, which has no more rows than columns. */
function gaussianOf(samples: tf.Tensor2D): { mean: number[]; root: Matrix } {
  const rows = new Matrix(samples.arraySync());
  const mean = rows.mean('column');
  const centred = rows.subRowVector(mean).div(Math.sqrt(rows.rows - 1));
  return {
    mean,
    root: rows.rows > rows.columns ? new QrDecomposition(centred).upperTriangularMatrix : centred,
  };
}

/**
 * ‖μ₁ − μ₂‖² + tr(Σ₁ + Σ₂ − 2 (Σ₁Σ₂)^½), between Gaussians fitted to two sets of features. With Inception's features
 * it is the FID. The last trace is the sum of the singular values of R₁R₂ᵀ, so singular covariances need no ridge.
 */
export function frechetDistance(
  x: tf.Tensor,
  y: tf.Tensor,
  { features, ...rest }: FrechetDistanceOptions = {},
): number {
  requireNoOtherOptions(NAME, rest);
  const [a, b] = scoped(() => {
    const pair = pairOf(NAME, x, y, 2, features);
    const [, width] = pair[0].shape;
    if (width <= MOST_FEATURES) return pair.map(gaussianOf);
    throw new ThalwegError(
      `${NAME}: the limit is ${MOST_FEATURES} features, got ${width}. Give a features network with fewer outputs.`,
    );
  });
  const { diagonal } = new SingularValueDecomposition(a.root.mmul(b.root.transpose()), {
    computeLeftSingularVectors: false,
    computeRightSingularVectors: false,
    autoTranspose: true,
  });
  const shift = a.mean.reduce((sum, mean, i) => sum + (mean - b.mean[i]) ** 2, 0);
  const overlap = diagonal.reduce((sum, value) => sum + value, 0);
  return Math.max(0, shift + a.root.norm() ** 2 + b.root.norm() ** 2 - 2 * overlap);
}
