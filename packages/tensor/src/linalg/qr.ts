import { dot, type Matrix, norm, subtractMultiple } from './matrix.js';

/** A Π = Q R, where Q is `[m, rank]` with orthonormal columns, and R is `[rank, n]` and upper triangular. */
export interface Qr {
  readonly rank: number;
  /** Column j of A Π is column `order[j]` of A. */
  readonly order: readonly number[];
  readonly r: Matrix;
  /** Q v. */
  expand(vector: readonly number[]): number[];
  /** Qᵀ v. */
  project(vector: readonly number[]): number[];
}

/** v ← v − 2 u (u · v), for a unit vector u that is zero before entry `from`. */
function reflect(vector: number[], normal: readonly number[], from: number): void {
  subtractMultiple(vector, 2 * dot(normal, vector, from), normal, from);
}

/** The unit normal of the mirror that sends the entries of `column` from `from` on to a multiple of the first. */
function mirrorFor(column: readonly number[], from: number): number[] {
  const normal = [...column].fill(0, 0, from);
  normal[from] += (column[from] < 0 ? -1 : 1) * norm(column, from);
  const length = norm(normal, from);
  return normal.map((value) => value / length);
}

/**
 * Householder QR of the matrix with these `columns`, each of `height` entries.
 *
 * The next pivot is the column with the largest share of its length outside the span of the earlier ones, and the
 * factorisation stops when no share exceeds `tolerance`. So the rank does not depend on the columns' units.
 */
export function pivotedQr(columns: Matrix, height: number, tolerance: number): Qr {
  const work = columns.map((values, index) => ({ values: [...values], index, length: norm(values) || 1 }));
  const normals: number[][] = [];
  for (let step = 0; step < Math.min(height, work.length); step++) {
    const shares = work.slice(step).map(({ values, length }) => norm(values, step) / length);
    const best = shares.reduce((found, share, index) => (share > shares[found] ? index : found), 0);
    if (shares[best] <= tolerance) break;
    [work[step], work[step + best]] = [work[step + best], work[step]];
    normals.push(mirrorFor(work[step].values, step));
    for (const { values } of work.slice(step)) reflect(values, normals[step], step);
  }
  const rank = normals.length;
  return {
    rank,
    order: work.map(({ index }) => index),
    r: normals.map((_, i) => work.map(({ values }, j) => (j < i ? 0 : values[i]))),
    expand(vector) {
      const result = Array.from({ length: height }, (_, i) => vector[i] ?? 0);
      for (let step = rank - 1; step >= 0; step--) reflect(result, normals[step], step);
      return result;
    },
    project(vector) {
      const result = [...vector];
      for (const [step, normal] of normals.entries()) reflect(result, normal, step);
      return result.slice(0, rank);
    },
  };
}
