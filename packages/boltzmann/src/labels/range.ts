import { type MatrixLike, ThalwegError } from '@thalweg/core';
import { scoreColumns } from './scores.js';

/** The least and the greatest score of each class. */
export interface ScoreRange {
  readonly low: readonly number[];
  readonly high: readonly number[];
}

/** The range of `[n, classes]` scores, such as the probabilities of the training rows. It is plain data. */
export function scoreRange(scores: MatrixLike): ScoreRange {
  const columns = scoreColumns('scoreRange', scores);
  return {
    low: columns.map((column) => column.reduce((a, b) => Math.min(a, b))),
    high: columns.map((column) => column.reduce((a, b) => Math.max(a, b))),
  };
}

/**
 * (score − low) / (high − low) for each class, held to [0, 1]. A class whose range is one point keeps its scores.
 * The rows no longer sum to 1.
 */
export function rescaleScores(scores: MatrixLike, range: ScoreRange): number[][] {
  const columns = scoreColumns('rescaleScores', scores);
  const fits = (ends: readonly number[]): boolean =>
    Array.isArray(ends) && ends.length === columns.length && ends.every(Number.isFinite);
  if (!fits(range?.low) || !fits(range.high) || range.low.some((low, j) => low > range.high[j])) {
    throw new ThalwegError(
      `rescaleScores: the range must have a low and a high that is no lower for each of ${columns.length} classes. Make it with scoreRange.`,
    );
  }
  const { low, high } = range;
  const stretch = (score: number, j: number): number =>
    high[j] > low[j] ? Math.max(0, Math.min(1, (score - low[j]) / (high[j] - low[j]))) : score;
  return columns[0].map((_, row) => columns.map((column, j) => stretch(column[row], j)));
}
