import type { Pace } from '@thalweg/core/internal';
import { sum } from '@thalweg/core/internal';
import { type Rows, sliceRows } from '../numeric/rows.js';
import { addOuter, choleskyFactor } from '../numeric/triangular.js';
import { fitChances } from './chances.js';
import { component } from './component.js';
import { Conditional } from './conditional.js';
import { forEachRow, type Mixture, type Space } from './mixture.js';

/**
 * Σₖ = (Sₖ + ν P) / (nₖ + ν) + F, where Sₖ is the scatter of the component's nₖ rows, P = ΣSₖ / n is pooled, and F is
 * the space's floor.
 */
export interface Prior {
  /** ν, in rows. */
  readonly shrinkage: number;
  readonly space: Space;
}

/** Weighted sums of rows, taken about a point near their mean so that no digits cancel. */
export interface Tally {
  count: number;
  readonly origin: Float64Array;
  readonly first: Float64Array;
  readonly second: Float64Array;
  /** For each column of categories, how often each was seen. */
  readonly levels: readonly Float64Array[];
}

const LEAST_VARIANCE = 1e-14;
/** A row's share in a component is not worth counting below this. */
const LEAST_SHARE = 1e-5;
/** EM stops when an iteration gains fewer nats than this for each row. */
const TOLERANCE = 3e-4;
const BLOCK_ROWS = 4096;

export function emptyTally(origin: Float64Array, { frequencies }: Space): Tally {
  const zeros = (power: number): Float64Array => new Float64Array(origin.length ** power);
  const levels = frequencies.map(({ length }) => new Float64Array(length));
  return { count: 0, origin, first: zeros(1), second: zeros(2), levels };
}

/** Counts a row, whose numbers less the origin are `centred`. */
export function addRow(
  tally: Tally,
  centred: Float64Array,
  { width, values }: Rows,
  row: number,
  weight: number,
): void {
  const { first, second, levels } = tally;
  tally.count += weight;
  for (let i = 0; i < centred.length; i++) first[i] += weight * centred[i];
  addOuter(second, centred, weight);
  for (let j = 0; j < levels.length; j++) {
    const level = values[row * width + centred.length + j];
    if (level >= 0) levels[j][level | 0] += weight;
  }
}

/** The M step. It uses the tallies up, and drops components that have lost their rows. */
export function maximize(tallies: readonly Tally[], { shrinkage, space }: Prior): Mixture {
  const { floor, frequencies } = space;
  const width = floor.length;
  const alive = tallies.filter(({ count }) => count > 0.5);
  const total = sum(alive.map(({ count }) => count));
  const pooled = new Float64Array(width * width);
  for (const { count, first, second } of alive) {
    addOuter(second, first, -1 / count);
    for (let i = 0; i < pooled.length; i++) pooled[i] += second[i] / total;
  }
  const chances = frequencies.map((shares, j) =>
    fitChances(
      alive.map(({ levels }) => levels[j]),
      shares,
    ),
  );
  return alive.map(({ count, origin, first, second }, k) => {
    const mean = origin.map((x, i) => x + first[i] / count);
    const covariance = second.map((s, i) => (s + shrinkage * pooled[i]) / (count + shrinkage));
    for (let i = 0; i < width; i++) covariance[i * width + i] += floor[i];
    const factor = choleskyFactor(covariance, width, LEAST_VARIANCE);
    return component(
      count / total,
      mean,
      factor,
      chances.map((column) => column[k]),
    );
  });
}

/**
 * Improves a mixture by at most `iterations` of EM. A gap among the numbers counts with its conditional mean and
 * covariance. The likelihood is the mean for a row, before the last iteration.
 */
export async function runEm(
  start: Mixture,
  rows: Rows,
  prior: Prior,
  iterations: number,
  pace: Pace,
): Promise<{ mixture: Mixture; likelihood: number }> {
  let [mixture, likelihood] = [start, Number.NEGATIVE_INFINITY];
  const conditional = new Conditional(prior.space.floor.length);
  for (let iteration = 0; iteration < iterations; iteration++) {
    const tallies = mixture.map(({ mean }) => emptyTally(mean, prior.space));
    const earlier = likelihood;
    likelihood = 0;
    for (let first = 0; first < rows.count; first += BLOCK_ROWS) {
      const block = sliceRows(rows, first, first + BLOCK_ROWS);
      forEachRow(mixture, block, (row, logDensity, shares) => {
        likelihood += logDensity / rows.count;
        for (let k = 0; k < shares.length; k++) {
          if (shares[k] <= LEAST_SHARE) continue;
          conditional.set(mixture[k], block.values, row * block.width);
          addRow(tallies[k], conditional.centred, block, row, shares[k]);
          conditional.addCovariance(tallies[k].second, shares[k]);
        }
      });
      await pace();
    }
    mixture = maximize(tallies, prior);
    if (Math.abs(likelihood - earlier) < TOLERANCE) break;
  }
  return { mixture, likelihood };
}
