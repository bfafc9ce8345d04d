// What a reweighted mixture makes of a row with gaps, by importance sampling from q(gaps | the rest).
import type { Key } from '@thalweg/core';
import { key } from '@thalweg/tensor';
import { type Rows, range, rowAt, sliceRows, zeroRows } from '../numeric/rows.js';
import { softmaxInPlace } from '../numeric/statistics.js';
import { columnOf } from '../table/columns.js';
import { completer, sliceNoise } from './completion.js';
import { drawNoise, type Mixture, type Noise } from './mixture.js';

/** What turns a mixture q into a model p ∝ q exp(−f). */
export interface Reweighting {
  /** f of a mixture's rows, which have no gaps. */
  evaluate(rows: Rows): Float64Array;
}

/** f is asked for this many draws at a time. */
const GROUP_DRAWS = 2048;
/** Draws for each row, in scores and imputations. */
const DRAWS = 256;
const DRAWS_FOR_A_QUANTILE = 32;
/** Draws for each row where only a mean over rows is wanted, and how many sets of noise they come from. */
const FEW_DRAWS = 32;
const NOISES = 256;

/** Draws of a row's gaps from q. With their weights, which sum to 1, they stand for draws from p. */
export interface Weighted {
  readonly draws: Rows;
  readonly weights: Float64Array;
  /** log E exp(−f), which takes the place of −f in the row's marginal density. */
  readonly logMean: number;
}

/** Weighs the rows at `indices`, in order. What it yields for a row lasts until the next. */
export type Weigher = (rows: Rows, indices: readonly number[]) => Generator<[row: number, Weighted]>;

/** Noise that covers each column's distribution evenly (a Latin hypercube), from the quantiles of many more draws. */
function evenNoise(mixture: Mixture, count: number): Noise {
  const { rows: many } = drawNoise(mixture, key(0), count * DRAWS_FOR_A_QUANTILE);
  const rows = zeroRows(count, many.width);
  for (let j = 0; j < rows.width; j++) {
    const values = columnOf(many, j);
    const sorted = values.toSorted();
    for (const [rank, draw] of range(count)
      .sort((a, b) => values[a] - values[b])
      .entries())
      rows.values[draw * rows.width + j] = sorted[Math.floor((rank + 0.5) * DRAWS_FOR_A_QUANTILE)];
  }
  return { choices: Float32Array.from(range(count), (i) => (i + 0.5) / count), rows };
}

/** Every row gets the same noise, so its result depends on that row alone. */
export function steadyWeigher(mixture: Mixture, reweighting: Reweighting, count: number = DRAWS): Weigher {
  let noise: Noise | undefined;
  return weigher(mixture, reweighting, count, () => {
    noise ??= evenNoise(mixture, count);
    return noise;
  });
}

/** Rows get fewer draws, from different noise, so that the errors cancel in a mean over rows. */
export function averagingWeigher(mixture: Mixture, reweighting: Reweighting, source: Key): Weigher {
  const noise = drawNoise(mixture, source, NOISES * FEW_DRAWS);
  return weigher(mixture, reweighting, FEW_DRAWS, (row) =>
    sliceNoise(noise, (row % NOISES) * FEW_DRAWS, ((row % NOISES) + 1) * FEW_DRAWS),
  );
}

function weigher(
  mixture: Mixture,
  reweighting: Reweighting,
  count: number,
  noiseOf: (row: number) => Noise,
): Weigher {
  const { sharesOf, draw } = completer(mixture);
  const group = Math.floor(GROUP_DRAWS / count);
  return function* (rows, indices) {
    const all = zeroRows(group * count, rows.width);
    for (let first = 0; first < indices.length; first += group) {
      const members = indices.slice(first, first + group);
      const parts = members.map((_, i) => sliceRows(all, i * count, (i + 1) * count));
      for (const [i, row] of members.entries())
        draw(rowAt(rows, row), sharesOf(rowAt(rows, row)), noiseOf(row), parts[i]);
      const logs = reweighting.evaluate(sliceRows(all, 0, members.length * count)).map((f) => -f);
      for (const [i, row] of members.entries()) {
        const weights = logs.subarray(i * count, (i + 1) * count);
        yield [row, { draws: parts[i], weights, logMean: softmaxInPlace(weights) - Math.log(count) }];
      }
    }
  };
}
