import * as tf from '@tensorflow/tfjs-core';
import {
  mapMatrices,
  matrixShape,
  passingNaN,
  requireMatrices,
  solveSystem,
  timesTransposed,
  transposeMatrices,
} from './batches.js';
import * as float64 from './float64.js';
import { resolveTriangularOptions, type TriangularOptions } from './triangular.js';

/** A square mask with 1 on one side of the diagonal, 0 on the other, and `diagonal` on it. */
function triangle(size: number, lower: boolean, diagonal: number): tf.Tensor {
  const values = Float32Array.from({ length: size * size }, (_, index) => {
    const offset = Math.floor(index / size) - (index % size);
    return offset === 0 ? diagonal : Number(offset > 0 === lower);
  });
  return tf.tensor(values, [size, size]);
}

/** X = A⁻¹ B by `solver`. `pullBack` gives the gradients of A and B from that of X. */
function differentiableSolver(
  caller: string,
  solver: (a: float64.Matrix, b: float64.Matrix) => float64.Matrix,
  pullBack: (dx: tf.Tensor, a: tf.Tensor, x: tf.Tensor) => [tf.Tensor, tf.Tensor],
): (matrix: tf.Tensor, sides: tf.Tensor) => tf.Tensor {
  return tf.customGrad((...args) => {
    const [matrix, sides, save] = args as [tf.Tensor, tf.Tensor, tf.GradSaveFunc];
    const [value] = mapMatrices(caller, [matrix, sides], [matrixShape(sides)], (a, b) => [
      passingNaN(b, (finite) => solver(a, finite)),
    ]);
    save([matrix, value]);
    return { value, gradFunc: (dx, [a, x]) => pullBack(dx, a, x) };
  });
}

/**
 * The X with A X = B, for A of shape `[..., n, n]` and B of shape `[..., n, k]` or `[n]`. Leading axes broadcast.
 * Its gradients are dB = A⁻ᵀ dX and dA = −dB Xᵀ.
 */
export function solve(matrix: tf.Tensor, rightHandSides: tf.Tensor): tf.Tensor {
  requireMatrices('solve', matrix, 'square');
  const solver = differentiableSolver('solve', float64.solve, (dx, a, x) => {
    const db = solve(transposeMatrices(a), dx);
    return [tf.neg(timesTransposed(db, x)), db];
  });
  return solveSystem('solve', matrix, rightHandSides, solver);
}

/** {@link solve} for one triangle of the matrix. The other is not used, and its gradient is zero. */
export function solveTriangular(
  matrix: tf.Tensor,
  rightHandSides: tf.Tensor,
  options: TriangularOptions = {},
): tf.Tensor {
  const { lower, transpose } = resolveTriangularOptions(options);
  requireMatrices('solveTriangular', matrix, 'square');
  const solver = differentiableSolver(
    'solveTriangular',
    (a, b) => float64.solveTriangular(a, b, { lower, transpose }),
    (dx, a, x) => {
      const db = solveTriangular(a, dx, { lower, transpose: !transpose });
      const product = transpose ? timesTransposed(x, db) : timesTransposed(db, x);
      return [tf.mul(tf.neg(product), triangle(matrixShape(a)[0], lower, 1)), db];
    },
  );
  return solveSystem('solveTriangular', matrix, rightHandSides, solver);
}

/** The symmetric part of L⁻ᵀ Φ(Lᵀ dL) L⁻¹, where Φ keeps the lower triangle and halves the diagonal. */
function choleskyPullBack(dFactor: tf.Tensor, [factor]: tf.Tensor[]): tf.Tensor {
  const divide = (x: tf.Tensor): tf.Tensor => solveTriangular(factor, x, { transpose: true });
  const inner = tf.mul(tf.matMul(factor, dFactor, true), triangle(matrixShape(factor)[0], true, 0.5));
  const gradient = divide(transposeMatrices(divide(inner)));
  return tf.mul(tf.add(gradient, transposeMatrices(gradient)), 0.5);
}

/** The lower triangular L with L Lᵀ = A, for each symmetric positive definite A of `[..., n, n]`. Its gradient is symmetric. */
export function cholesky(matrix: tf.Tensor): tf.Tensor {
  requireMatrices('cholesky', matrix, 'square');
  return tf.customGrad((...args) => {
    const [input, save] = args as [tf.Tensor, tf.GradSaveFunc];
    const [value] = mapMatrices('cholesky', [input], [matrixShape(input)], (a) => [float64.cholesky(a)]);
    save([value]);
    return { value, gradFunc: choleskyPullBack };
  })(matrix);
}
