import { ThalwegError } from '@thalweg/core';
import { type Matrix, norm, requireRightHandSides, requireSquare, subtractMultiple } from './matrix.js';
import { substitute } from './triangular.js';

interface Equation {
  /** The multipliers of L up to the current column, and the row of U from there on. */
  readonly row: number[];
  readonly sides: number[];
  readonly scale: number;
}

/** Whether what elimination left in `column` is no more than the rounding of the terms it subtracted. */
function isLostToRounding(equations: readonly Equation[], column: number): boolean {
  const { row } = equations[column];
  let subtracted = 0;
  for (let k = 0; k < column; k++) subtracted += Math.abs(row[k] * equations[k].row[column]);
  return Math.abs(row[column]) <= 4 * row.length * Number.EPSILON * subtracted;
}

/** The X with A X = B, for A of shape `[n, n]` and B of shape `[n, k]`, by LU with scaled partial pivoting. */
export function solve(matrix: Matrix, rightHandSides: Matrix): number[][] {
  requireSquare('solve', matrix);
  requireRightHandSides('solve', matrix, rightHandSides);
  const equations = matrix.map(
    (row, i): Equation => ({ row: [...row], sides: [...rightHandSides[i]], scale: norm(row) || 1 }),
  );
  for (const column of matrix.keys()) {
    const weight = (i: number): number => Math.abs(equations[i].row[column]) / equations[i].scale;
    let best = column;
    for (let i = column + 1; i < matrix.length; i++) if (weight(i) > weight(best)) best = i;
    const pivot = equations[best];
    equations[best] = equations[column];
    equations[column] = pivot;
    if (isLostToRounding(equations, column)) {
      throw new ThalwegError(
        `solve: expected an invertible matrix, got a singular one: column ${column} is zero or a combination of ` +
          'those before it. Use leastSquares.',
      );
    }
    for (const { row, sides } of equations.slice(column + 1)) {
      row[column] /= pivot.row[column];
      subtractMultiple(row, row[column], pivot.row, column + 1);
      subtractMultiple(sides, row[column], pivot.sides);
    }
  }
  return substitute(
    equations.map(({ row }) => row),
    equations.map(({ sides }) => sides),
    { lower: false, transpose: false },
  );
}
