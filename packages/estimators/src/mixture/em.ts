import { type Rows, sliceRows } from '../numeric/rows.js';
import { sum } from '../numeric/statistics.js';
import { addOuter, choleskyFactor } from '../numeric/triangular.js';
import type { Pace } from '../pace.js';
import { component, forEachRow, type Mixture } from './mixture.js';

/** Σₖ = (Sₖ + ν P) / (nₖ + ν) + F, where Sₖ is the scatter of the component's nₖ rows and P = ΣSₖ / n is pooled. */
export interface Prior {
  /** ν, in rows. */
  readonly shrinkage: number;
  /** F. */
  readonly floor: Float64Array;
}

/** Weighted sums of rows, taken about a point near their mean so that no digits cancel. */
export interface Tally {
  count: number;
  readonly origin: Float64Array;
  readonly first: Float64Array;
  readonly second: Float64Array;
  readonly scratch: Float64Array;
}

const LEAST_VARIANCE = 1e-12;
/** A row's share in a component is not worth counting below this. */
const LEAST_SHARE = 1e-5;
/** EM stops when an iteration gains fewer nats than this for each row. */
const TOLERANCE = 3e-4;
const BLOCK_ROWS = 4096;

export function emptyTally(origin: Float64Array): Tally {
  const zeros = (power: number): Float64Array => new Float64Array(origin.length ** power);
  return { count: 0, origin, first: zeros(1), second: zeros(2), scratch: zeros(1) };
}

export function addRow(tally: Tally, { width, values }: Rows, row: number, weight: number): void {
  const { origin, first, second, scratch } = tally;
  tally.count += weight;
  for (let i = 0; i < width; i++) {
    scratch[i] = values[row * width + i] - origin[i];
    first[i] += weight * scratch[i];
  }
  addOuter(second, scratch, weight);
}

/** The M step. It uses the tallies up, and drops components that have lost their rows. */
export function maximize(tallies: readonly Tally[], { shrinkage, floor }: Prior): Mixture {
  const alive = tallies.filter(({ count }) => count > 0.5);
  const total = sum(alive.map(({ count }) => count));
  const pooled = new Float64Array(floor.length);
  for (const { count, first, second } of alive) {
    addOuter(second, first, -1 / count);
    for (let i = 0; i < pooled.length; i++) pooled[i] += second[i] / total;
  }
  return alive.map(({ count, origin, first, second }) => {
    const mean = origin.map((x, i) => x + first[i] / count);
    const covariance = second.map((s, i) => (s + shrinkage * pooled[i]) / (count + shrinkage) + floor[i]);
    return component(count / total, mean, choleskyFactor(covariance, mean.length, LEAST_VARIANCE));
  });
}

/** Improves a mixture by at most `iterations` of EM. The likelihood is the mean for a row, before the last of them. */
export async function runEm(
  start: Mixture,
  rows: Rows,
  prior: Prior,
  iterations: number,
  pace: Pace,
): Promise<{ mixture: Mixture; likelihood: number }> {
  let [mixture, likelihood] = [start, Number.NEGATIVE_INFINITY];
  for (let iteration = 0; iteration < iterations; iteration++) {
    const tallies = mixture.map(({ mean }) => emptyTally(mean));
    const earlier = likelihood;
    likelihood = 0;
    for (let first = 0; first < rows.count; first += BLOCK_ROWS) {
      const block = sliceRows(rows, first, first + BLOCK_ROWS);
      forEachRow(mixture, block, (row, logDensity, shares) => {
        likelihood += logDensity / rows.count;
        for (let k = 0; k < shares.length; k++)
          if (shares[k] > LEAST_SHARE) addRow(tallies[k], block, row, shares[k]);
      });
      await pace();
    }
    mixture = maximize(tallies, prior);
    if (Math.abs(likelihood - earlier) < TOLERANCE) break;
  }
  return { mixture, likelihood };
}
