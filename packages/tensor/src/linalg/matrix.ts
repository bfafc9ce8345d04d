import { ThalwegError } from '@thalweg/core';

/** A list of rows. */
export type Matrix = readonly (readonly number[])[];

export function widthOf(matrix: Matrix): number {
  return matrix[0]?.length ?? 0;
}

export function transposed(matrix: Matrix, width = widthOf(matrix)): number[][] {
  return Array.from({ length: width }, (_, column) => matrix.map((row) => row[column]));
}

/** Σ aᵢ bᵢ for from ≤ i < to. */
export function dot(a: readonly number[], b: readonly number[], from = 0, to = a.length): number {
  let sum = 0;
  for (let i = from; i < to; i++) sum += a[i] * b[i];
  return sum;
}

/** The Euclidean length of the entries from `from` on, without overflow or underflow. */
export function norm(values: readonly number[], from = 0): number {
  let largest = 0;
  for (let i = from; i < values.length; i++) largest = Math.max(largest, Math.abs(values[i]));
  if (largest === 0) return 0;
  let sum = 0;
  for (let i = from; i < values.length; i++) sum += (values[i] / largest) ** 2;
  return largest * Math.sqrt(sum);
}

/** target ← target − factor · source, from entry `from` on. */
export function subtractMultiple(
  target: number[],
  factor: number,
  source: readonly number[],
  from = 0,
): void {
  for (let i = from; i < target.length; i++) target[i] -= factor * source[i];
}

/** Requires rows of one length, with finite entries. */
export function requireMatrix(caller: string, name: string, matrix: Matrix): void {
  if (!Array.isArray(matrix) || !Array.from(matrix).every(Array.isArray)) {
    throw new ThalwegError(
      `${caller}: ${name} must be an array of rows, each an array of numbers. Write a vector as one column: [[1], [2]].`,
    );
  }
  const width = widthOf(matrix);
  for (const [i, row] of (matrix as Matrix).entries()) {
    if (row.length !== width) {
      throw new ThalwegError(
        `${caller}: the rows of ${name} must have one length, got ${width} in row 0 and ${row.length} in row ${i}.`,
      );
    }
    const j = row.findIndex((value) => !Number.isFinite(value));
    if (j >= 0) {
      const found = typeof row[j] === 'string' ? JSON.stringify(row[j]) : String(row[j]);
      throw new ThalwegError(
        `${caller}: ${name} must hold finite numbers, got ${found} at [${i}, ${j}]. Drop or fill such entries first.`,
      );
    }
  }
}

export function requireSquare(caller: string, matrix: Matrix): void {
  requireMatrix(caller, 'matrix', matrix);
  if (matrix.length !== widthOf(matrix)) {
    throw new ThalwegError(
      `${caller}: expected a square matrix, got shape [${matrix.length}, ${widthOf(matrix)}]. ` +
        'For a rectangular system, use leastSquares.',
    );
  }
}

export function requireRightHandSides(caller: string, matrix: Matrix, rightHandSides: Matrix): void {
  requireMatrix(caller, 'rightHandSides', rightHandSides);
  if (rightHandSides.length !== matrix.length) {
    throw new ThalwegError(
      `${caller}: expected rightHandSides with ${matrix.length} rows, like the matrix, got ${rightHandSides.length}. ` +
        'Each right-hand side is a column.',
    );
  }
}
