import type { Key } from '@thalweg/core';
import { foldIn, split } from '@thalweg/tensor';
import { pickRows, type Rows, range, sliceRows } from '../numeric/rows.js';
import { mean } from '../numeric/statistics.js';
import { applyFactor } from '../numeric/triangular.js';
import type { Pace } from '../pace.js';
import { runEm } from './em.js';
import { type Mixture, mixtureLogDensity } from './mixture.js';
import { startMixture } from './start.js';
import { withTails } from './tails.js';

export interface SearchOptions {
  readonly key: Key;
  /** The number of components, if it is not to be chosen. */
  readonly size: number | undefined;
  /** Added to every covariance. */
  readonly floor: Float64Array;
  /** A triangular matrix that takes rows to other axes, on which clusters may stand further apart. */
  readonly view: Float64Array;
  readonly pace: Pace;
  readonly onProgress: (done: number, total: number) => void;
}

/** One size and shrinkage, tried on each fold. */
export interface Candidate {
  readonly size: number;
  readonly shrinkage: number;
  /** The fit that has not seen the validation rows. */
  readonly mixture: Mixture;
  /** The log density of each held-out row. */
  readonly heldOut: Float64Array;
  readonly score: number;
}

const SIZES = [1, 2, 3, 4, 6, 8, 11, 16, 22, 32];
const FOLDS = 5;
/** The search ends after this many sizes in a row that gain less than LEAST_GAIN nats. */
const PATIENCE = 3;
const LEAST_GAIN = 0.002;
const ITERATIONS = 40;
const TRIAL_ITERATIONS = 6;

/** About what one component costs for one row, in multiplications. Effort is set by counts, never by the clock. */
export function rowCost({ width }: Rows): number {
  return width * width + 40;
}

/** How many of the rows, from the first, are kept for validation. They are the first fold. */
export function validationCount({ count }: Rows): number {
  return Math.min(Math.floor(count / FOLDS), 4000);
}

/** EM from the better of two starts, one on each set of axes. */
export async function fitMixture(
  rows: Rows,
  size: number,
  shrinkage: number,
  { key, floor, view, pace }: SearchOptions,
): Promise<Mixture> {
  const prior = { shrinkage, floor };
  const trials = [];
  for (const [i, seen] of [applyFactor(view, rows), rows].entries()) {
    const start = startMixture(foldIn(key, i), rows, seen, size, prior);
    trials.push(await runEm(start, rows, prior, TRIAL_ITERATIONS, pace));
  }
  const [best] = trials.sort((a, b) => b.likelihood - a.likelihood);
  return (await runEm(best.mixture, rows, prior, ITERATIONS, pace)).mixture;
}

/** Small tables are held out fold by fold. Large ones hold out the first fold, and learn from a part of the rest. */
function makeFolds(rows: Rows): { train: Rows; test: Rows }[] {
  const length = validationCount(rows);
  const count = Math.max(1, Math.min(FOLDS, Math.floor(3e5 / (rows.count * rowCost(rows)))));
  const most = Math.max(2000, Math.floor(1.2e6 / rowCost(rows)));
  return range(count).map((fold) => {
    const others = range(rows.count).filter((row) => Math.floor(row / length) !== fold);
    return {
      train: pickRows(rows, others.slice(0, most)),
      test: sliceRows(rows, fold * length, (fold + 1) * length),
    };
  });
}

/** Cross-validates mixtures of growing size, each with weak, middling and strong shrinkage. The rows are shuffled. */
export async function searchMixtures(rows: Rows, options: SearchOptions): Promise<Candidate[]> {
  const { key, floor, pace, onProgress } = options;
  const folds = makeFolds(rows);
  const sizes = options.size ? [options.size] : SIZES.filter((size) => 4 * size <= folds[0].train.count);
  const shrinkages = [rows.width / 2, rows.width / 200, rows.width * 8];
  const candidates: Candidate[] = [];
  let [best, misses] = [Number.NEGATIVE_INFINITY, 0];
  for (const [index, size] of sizes.entries()) {
    onProgress(index, sizes.length);
    const keys = split(foldIn(key, size), folds.length);
    const starts: Mixture[] = [];
    for (const [fold, { train }] of folds.entries()) {
      starts.push(await fitMixture(train, size, shrinkages[0], { ...options, key: keys[fold] }));
    }
    // One component is its own pool, so shrinkage does nothing to it.
    for (const shrinkage of size === 1 ? shrinkages.slice(0, 1) : shrinkages) {
      const fits: Mixture[] = [];
      const logs: number[] = [];
      for (const [fold, { train, test }] of folds.entries()) {
        const { mixture } = await runEm(starts[fold], train, { shrinkage, floor }, ITERATIONS / 2, pace);
        fits.push(mixture);
        logs.push(...mixtureLogDensity(withTails(mixture, train.count), test));
      }
      candidates.push({
        size,
        shrinkage,
        mixture: fits[0],
        heldOut: Float64Array.from(logs),
        score: mean(logs),
      });
    }
    const reached = Math.max(...candidates.map(({ score }) => score));
    [best, misses] = [reached, reached > best + LEAST_GAIN ? 0 : misses + 1];
    if (misses === PATIENCE) break;
  }
  onProgress(sizes.length, sizes.length);
  return candidates;
}
