import { ThalwegError } from '@thalweg/core';
import { dot, type Matrix, requireSquare } from './matrix.js';

/** Relative to √(Aᵢᵢ Aⱼⱼ). Wide enough for a matrix that was computed in float32. */
const SYMMETRY_TOLERANCE = 1e-4;

function requireSymmetric(matrix: Matrix): void {
  const scales = matrix.map((row, i) => Math.sqrt(Math.abs(row[i])));
  for (const [i, row] of matrix.entries()) {
    for (let j = 0; j < i; j++) {
      if (Math.abs(row[j] - matrix[j][i]) <= SYMMETRY_TOLERANCE * scales[i] * scales[j]) continue;
      throw new ThalwegError(
        `cholesky: expected a symmetric matrix, got ${row[j]} at [${i}, ${j}] and ${matrix[j][i]} at [${j}, ${i}]. ` +
          'Average it with its transpose, or use solve.',
      );
    }
  }
}

/** The lower triangular L with L Lᵀ = A and a positive diagonal. Asymmetry from rounding is averaged away. */
export function cholesky(matrix: Matrix): number[][] {
  requireSquare('cholesky', matrix);
  requireSymmetric(matrix);
  const size = matrix.length;
  const factor = matrix.map((row) => row.map(() => 0));
  for (const [i, row] of factor.entries()) {
    for (let j = 0; j < i; j++) {
      row[j] = (matrix[i][j] / 2 + matrix[j][i] / 2 - dot(row, factor[j], 0, j)) / factor[j][j];
    }
    const pivot = matrix[i][i] - dot(row, row, 0, i);
    if (!(pivot > size * Number.EPSILON * Math.abs(matrix[i][i]))) {
      throw new ThalwegError(
        `cholesky: expected a positive definite matrix, got one whose leading ${i + 1}×${i + 1} block is not ` +
          `(pivot ${pivot.toPrecision(3)}). Drop dependent columns, or add a small number to the diagonal.`,
      );
    }
    row[i] = Math.sqrt(pivot);
  }
  return factor;
}
