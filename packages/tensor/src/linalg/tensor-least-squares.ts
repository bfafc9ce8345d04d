import * as tf from '@tensorflow/tfjs-core';
import { padAxis } from '../gradients/rules/arrays.js';
import {
  mapMatrices,
  matrixShape,
  passingNaN,
  requireMatrices,
  solveSystem,
  timesTransposed,
} from './batches.js';
import { type LeastSquaresOptions, pseudoInverse, resolveLeastSquaresOptions } from './least-squares.js';
import { requireMatrix, transposed } from './matrix.js';

const FLOAT32_EPSILON = 2 ** -23;

interface Inversion {
  /** Whether to invert Aᵀ. It is still A that is factored, so that both find the same rank. */
  readonly transpose: boolean;
  readonly tolerance: number;
}

/** M⁺ B, then 1 or 0 for whether the rows of M are dependent, then the same for its columns. M is A or Aᵀ. */
function invertOnHost(matrix: tf.Tensor, sides: tf.Tensor, { transpose, tolerance }: Inversion): tf.Tensor[] {
  const [height, width] = matrixShape(matrix);
  const [equations, unknowns] = transpose ? [width, height] : [height, width];
  const shapes = [
    [unknowns, matrixShape(sides)[1]],
    [1, 1],
    [1, 1],
  ] as const;
  return mapMatrices('leastSquares', [matrix, sides], shapes, (a, b) => {
    requireMatrix('leastSquares', 'matrix', a);
    const { rank, apply, applyTransposed } = pseudoInverse(transposed(a, width), height, tolerance);
    const solution = passingNaN(b, (finite) =>
      transposed(transposed(finite).map(transpose ? applyTransposed : apply), unknowns),
    );
    return [solution, [[Number(rank < equations)]], [[Number(rank < unknowns)]]];
  });
}

/**
 * X = M⁺ B. While the rank stays the same, dB = M⁺ᵀ dX and
 * dM = −dB Xᵀ + (B − M X)(M⁺ dB)ᵀ + (M⁺ᵀ X)(dX − Mᵀ dB)ᵀ.
 * The second term is zero for independent rows and the third for independent columns, so their rounding is left out.
 */
function timesPseudoInverse(matrix: tf.Tensor, sides: tf.Tensor, inversion: Inversion): tf.Tensor {
  const { transpose } = inversion;
  const flipped = { ...inversion, transpose: !transpose };
  const outer = (left: tf.Tensor, right: tf.Tensor): tf.Tensor =>
    transpose ? timesTransposed(right, left) : timesTransposed(left, right);
  const gradFunc = (
    dx: tf.Tensor,
    [a, b, x, hasDependentRows, hasDependentColumns]: tf.Tensor[],
  ): tf.Tensor[] => {
    const db = timesPseudoInverse(a, dx, flipped);
    const residual = tf.mul(tf.sub(b, tf.matMul(a, x, transpose)), hasDependentRows);
    const unreachable = tf.mul(tf.sub(dx, tf.matMul(a, db, !transpose)), hasDependentColumns);
    const corrections = tf.add(
      outer(residual, timesPseudoInverse(a, db, inversion)),
      outer(timesPseudoInverse(a, x, flipped), unreachable),
    );
    return [tf.sub(corrections, outer(db, x)), db];
  };
  return tf.customGrad((...args) => {
    const [a, b, save] = args as [tf.Tensor, tf.Tensor, tf.GradSaveFunc];
    const results = invertOnHost(a, b, inversion);
    save([a, b, ...results]);
    return { value: results[0], gradFunc };
  })(matrix, sides);
}

/**
 * The X of least norm that minimises ‖A X − B‖² + λ ‖X‖², for A of shape `[..., m, n]` and B of shape `[..., m, k]`
 * or `[m]`. Leading axes broadcast. Where A lacks full rank, the gradient holds for changes that keep its rank.
 */
export function leastSquares(
  matrix: tf.Tensor,
  rightHandSides: tf.Tensor,
  options: LeastSquaresOptions = {},
): tf.Tensor {
  const { ridge, tolerance } = resolveLeastSquaresOptions(options, 8 * FLOAT32_EPSILON);
  requireMatrices('leastSquares', matrix, 'any');
  const inversion = { transpose: false, tolerance };
  const [height, width] = matrixShape(matrix);
  return solveSystem('leastSquares', matrix, rightHandSides, (a, b) => {
    if (ridge === 0) return timesPseudoInverse(a, b, inversion);
    // The penalty is the residual of the further equations √λ X = 0.
    const extend = (x: tf.Tensor): tf.Tensor => padAxis(x, x.rank - 2, [0, width]);
    const penalty = padAxis(tf.mul(tf.eye(width), Math.sqrt(ridge)), 0, [height, 0]);
    return timesPseudoInverse(tf.add(extend(a), penalty), extend(b), inversion);
  });
}
