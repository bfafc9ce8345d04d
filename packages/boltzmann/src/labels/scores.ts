import { type MatrixLike, ThalwegError, type VectorLike } from '@thalweg/core';
import { toArrays } from '@thalweg/core/internal';
import { describeValue } from '@thalweg/tensor/internal';

/** The columns of `[n, classes]` scores. A plain list is one column. */
export function scoreColumns(caller: string, scores: MatrixLike | VectorLike): number[][] {
  const given = toArrays(scores);
  const rows = Array.isArray(given) ? given.map((row) => (Array.isArray(row) ? row : [row])) : [];
  if (!rows[0]?.length) {
    throw new ThalwegError(`${caller}: expected scores of shape [n, classes], got ${describeValue(scores)}.`);
  }
  const width = rows[0].length;
  const bad = rows.findIndex((row) => row.length !== width || !row.every(Number.isFinite));
  if (bad >= 0) {
    throw new ThalwegError(
      `${caller}: every row of the scores must hold ${width} finite numbers, and row ${bad} does not. Leave it out.`,
    );
  }
  return rows[0].map((_, j) => rows.map((row) => row[j]));
}
