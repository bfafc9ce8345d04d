import { ThalwegError } from '@thalweg/core';
import { requireNoOtherOptions } from '@thalweg/core/internal';
import { type Matrix, requireRightHandSides, requireSquare, subtractMultiple } from './matrix.js';

/** The options of {@link solveTriangular}. */
export interface TriangularOptions {
  /** Whether T is the lower triangle of the matrix, or the upper one. The other is not used. Default true. */
  lower?: boolean;
  /** Whether to solve Tᵀ X = B instead. Default false. */
  transpose?: boolean;
}

export function resolveTriangularOptions(options: TriangularOptions): Required<TriangularOptions> {
  const { lower = true, transpose = false, ...unknown } = options;
  requireNoOtherOptions('solveTriangular', unknown);
  for (const [name, value] of Object.entries({ lower, transpose })) {
    if (typeof value !== 'boolean') {
      throw new ThalwegError(`solveTriangular: ${name} must be true or false, got ${JSON.stringify(value)}.`);
    }
  }
  return { lower, transpose };
}

/** Forward or back substitution, without checks. */
export function substitute(
  matrix: Matrix,
  rightHandSides: Matrix,
  { lower, transpose }: Required<TriangularOptions>,
): number[][] {
  const order = lower === transpose ? [...matrix.keys()].reverse() : [...matrix.keys()];
  const solution: number[][] = Array(matrix.length);
  for (const [solved, i] of order.entries()) {
    const remainder = [...rightHandSides[i]];
    for (let step = 0; step < solved; step++) {
      const j = order[step];
      subtractMultiple(remainder, transpose ? matrix[j][i] : matrix[i][j], solution[j]);
    }
    solution[i] = remainder.map((value) => value / matrix[i][i]);
  }
  return solution;
}

/** The X with T X = B, for a triangular T of shape `[n, n]` and B of shape `[n, k]`. */
export function solveTriangular(
  matrix: Matrix,
  rightHandSides: Matrix,
  options: TriangularOptions = {},
): number[][] {
  const resolved = resolveTriangularOptions(options);
  requireSquare('solveTriangular', matrix);
  requireRightHandSides('solveTriangular', matrix, rightHandSides);
  const zero = matrix.findIndex((row, i) => row[i] === 0);
  if (zero >= 0) {
    throw new ThalwegError(
      `solveTriangular: expected an invertible matrix, got a singular one with 0 at [${zero}, ${zero}]. ` +
        'Use leastSquares.',
    );
  }
  return substitute(matrix, rightHandSides, resolved);
}
