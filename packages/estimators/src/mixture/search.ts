import { type Cluster, type Key, ThalwegError } from '@thalweg/core';
import { dealOut, mean, type Pace } from '@thalweg/core/internal';
import { foldIn, split } from '@thalweg/tensor';
import { pickRows, type Rows, range, sliceRows } from '../numeric/rows.js';
import { applyFactor, invertFactor } from '../numeric/triangular.js';
import { runEm } from './em.js';
import { type Mixture, mixtureLogDensity, type Space } from './mixture.js';
import { fillNumbers, startMixture } from './start.js';
import { withTails } from './tails.js';

export interface SearchOptions {
  readonly key: Key;
  /** The number of components, if it is not to be chosen. */
  readonly size: number | undefined;
  readonly space: Space;
  /** How many of the rows, from the first, are kept for validation. They are the first fold. */
  readonly heldOut: number;
  readonly pace: Pace;
  /** Its ranks divide the runs of EM. */
  readonly cluster?: Cluster;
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
export function rowCost({ floor, frequencies }: Space): number {
  return floor.length ** 2 + 4 * frequencies.length + 40;
}

/** The setting `model.components` as a `size`, if there are rows enough for it. */
export function chosenSize(components: number | 'auto', { count }: Rows): number | undefined {
  if (components === 'auto') return undefined;
  if (2 * components <= count) return components;
  throw new ThalwegError(
    `fit: ${components} components take at least ${2 * components} rows, got ${count}. Lower model.components.`,
  );
}

/** How many rows validate, unless the settings say. */
export function validationCount({ count }: Rows): number {
  return Math.min(Math.floor(count / FOLDS), 4000);
}

/** `work` on each item, on whichever rank it falls to. */
export async function mapShared<Item, Result>(
  cluster: Cluster | undefined,
  items: readonly Item[],
  work: (item: Item, index: number) => Result | Promise<Result>,
): Promise<Result[]> {
  const results: Result[] = [];
  for await (const result of dealOut(cluster, items.length, (i) => work(items[i], i))) results.push(result);
  return results;
}

/** EM from the better of two starts, one on the columns' own axes and one on whitened axes. */
export async function fitMixture(
  rows: Rows,
  size: number,
  shrinkage: number,
  { key, space, pace }: SearchOptions,
): Promise<Mixture> {
  const prior = { shrinkage, space };
  const trials = [];
  const filled = fillNumbers(rows, space);
  const whitened = applyFactor(invertFactor(space.correlation, space.floor.length), filled);
  for (const [i, seen] of [filled, whitened].entries()) {
    const start = startMixture(foldIn(key, i), filled, seen, size, prior);
    trials.push(await runEm(start, rows, prior, TRIAL_ITERATIONS, pace));
  }
  const [best] = trials.sort((a, b) => b.likelihood - a.likelihood);
  return (await runEm(best.mixture, rows, prior, ITERATIONS, pace)).mixture;
}

/** Small tables are held out fold by fold. Large ones hold out the first fold, and learn from a part of the rest. */
function makeFolds(rows: Rows, { space, heldOut: length }: SearchOptions): { train: Rows; test: Rows }[] {
  const count = Math.max(
    1,
    Math.min(FOLDS, Math.floor(rows.count / length), Math.floor(3e5 / (rows.count * rowCost(space)))),
  );
  const most = Math.max(2000, Math.floor(1.2e6 / rowCost(space)));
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
  const { key, space, pace, cluster, onProgress } = options;
  const folds = makeFolds(rows, options);
  const sizes = options.size
    ? [options.size]
    : SIZES.filter((size) => size === 1 || 4 * size <= folds[0].train.count);
  const width = space.floor.length;
  const shrinkages = width > 0 ? [width / 2, width / 200, width * 8] : [0];
  const candidates: Candidate[] = [];
  let [best, misses] = [Number.NEGATIVE_INFINITY, 0];
  for (const [index, size] of sizes.entries()) {
    onProgress(index, sizes.length);
    const keys = split(foldIn(key, size), folds.length);
    const starts = await mapShared(cluster, folds, ({ train }, fold) =>
      fitMixture(train, size, shrinkages[0], { ...options, key: keys[fold] }),
    );
    // One component is its own pool, so shrinkage does nothing to it.
    const tried = size === 1 ? shrinkages.slice(0, 1) : shrinkages;
    const trials = tried.flatMap((shrinkage) =>
      folds.map((fold, i) => ({ ...fold, shrinkage, start: starts[i] })),
    );
    const fits = await mapShared(cluster, trials, async ({ start, train, test, shrinkage }) => {
      const { mixture } = await runEm(start, train, { shrinkage, space }, ITERATIONS / 2, pace);
      return { mixture, logs: mixtureLogDensity(withTails(mixture, train.count, space), test) };
    });
    for (const shrinkage of tried) {
      const own = fits.splice(0, folds.length);
      const logs = own.flatMap((fit) => [...fit.logs]);
      candidates.push({
        size,
        shrinkage,
        mixture: own[0].mixture,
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
