// The correction of a row with gaps, by importance sampling from q(gaps | the rest).
import { key } from '@thalweg/tensor';
import { completer } from '../mixture/completion.js';
import { drawNoise, type Mixture } from '../mixture/mixture.js';
import { type Rows, rowAt, sliceRows, zeroRows } from '../numeric/rows.js';
import { softmaxInPlace } from '../numeric/statistics.js';
import { CHUNK_ROWS, type Correction } from './correction.js';

/** Draws for each row, in scores and imputations. */
export const DRAWS = 256;

/** Draws of a row's gaps from q. With their weights, which sum to 1, they stand for draws from p. */
export interface Weighted {
  readonly draws: Rows;
  readonly weights: Float64Array;
  /** log E exp(−f), which takes the place of −f in the row's marginal density. */
  readonly logMean: number;
}

/** Weighs the rows at `indices`, in order. What it yields for a row lasts until the next. */
export type Weigher = (rows: Rows, indices: readonly number[]) => Generator<[row: number, Weighted]>;

/** Every row gets the same noise, so its result depends on that row alone. */
export function weigher(mixture: Mixture, correction: Correction, count: number = DRAWS): Weigher {
  const { sharesOf, draw } = completer(mixture);
  const { choices, rows: chance } = drawNoise(mixture, key(0), count);
  // Evenly spaced choices give each component its due number of draws.
  const noise = { choices: choices.map((_, i) => (i + 0.5) / count), rows: chance };
  const group = Math.floor(CHUNK_ROWS / count);
  return function* (rows, indices) {
    const all = zeroRows(group * count, rows.width);
    for (let first = 0; first < indices.length; first += group) {
      const members = indices.slice(first, first + group);
      const parts = members.map((_, i) => sliceRows(all, i * count, (i + 1) * count));
      for (const [i, row] of members.entries())
        draw(rowAt(rows, row), sharesOf(rowAt(rows, row)), noise, parts[i]);
      const logs = correction.evaluate(sliceRows(all, 0, members.length * count)).map((f) => -f);
      for (const [i, row] of members.entries()) {
        const weights = logs.subarray(i * count, (i + 1) * count);
        yield [row, { draws: parts[i], weights, logMean: softmaxInPlace(weights) - Math.log(count) }];
      }
    }
  };
}
