import * as tf from '@tensorflow/tfjs-core';
import { cholesky, leastSquares, solve, solveTriangular } from '../../src/linalg/index.js';
import type { GradientCase } from './gradient-check.js';

/** Adds a diagonal that keeps the matrix far from losing rank. */
function boosted(a: tf.Tensor): tf.Tensor {
  const [rows, columns] = a.shape.slice(-2);
  return tf.add(a, tf.mul(tf.eye(rows, columns), 2.5));
}

export const linalgCases: readonly GradientCase[] = [
  { name: 'cholesky', shapes: [[2, 3, 3]], f: (a) => cholesky(boosted(tf.matMul(a, a, true))) },
  {
    name: 'solve',
    shapes: [
      [2, 1, 3, 3],
      [2, 3, 2],
    ],
    f: (a, b) => solve(boosted(a), b),
  },
  { name: 'solve for a vector', shapes: [[3, 3], [3]], f: (a, b) => solve(boosted(a), b) },
  ...[true, false].flatMap((lower) =>
    [true, false].map(
      (transpose): GradientCase => ({
        name: `solveTriangular with lower ${lower} and transpose ${transpose}`,
        shapes: [
          [2, 3, 3],
          [3, 2],
        ],
        f: (a, b) => solveTriangular(boosted(a), b, { lower, transpose }),
      }),
    ),
  ),
  ...[
    [4, 2],
    [3, 3],
    [2, 4],
  ].flatMap(([m, n]) =>
    [0, 0.7].map(
      (ridge): GradientCase => ({
        name: `leastSquares of ${m}×${n} with ridge ${ridge}`,
        shapes: [
          [2, m, n],
          [m, 2],
        ],
        f: (a, b) => leastSquares(boosted(a), b, { ridge }),
      }),
    ),
  ),
  {
    name: 'leastSquares of deficient rank',
    shapes: [
      [4, 2],
      [2, 3],
      [4, 2],
    ],
    f: (left, right, b) => leastSquares(tf.matMul(boosted(left), boosted(right)), tf.mul(b, 4)),
  },
];
