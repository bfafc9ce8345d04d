import type { Key } from '@thalweg/core';
import { pickByWeight, uniforms } from '../numeric/random.js';
import { type Rows, range, sliceRows } from '../numeric/rows.js';
import { sum } from '../numeric/statistics.js';
import { addRow, emptyTally, maximize, type Prior } from './em.js';
import type { Mixture } from './mixture.js';

/** Rows that are tried for each centre. */
const TRIALS = 3;

/** Each row's squared distance to the row `centre`, or its entry in `nearest` if that is less. */
function distancesWith({ width, values }: Rows, centre: number, nearest: Float64Array): Float64Array {
  const distances = new Float64Array(nearest.length);
  for (let row = 0; row < nearest.length; row++) {
    let squares = 0;
    for (let i = 0; i < width; i++) {
      const gap = values[row * width + i] - values[centre * width + i];
      squares += gap * gap;
    }
    distances[row] = Math.min(squares, nearest[row]);
  }
  return distances;
}

/**
 * A start for EM by greedy k-means++: each centre is the best of a few rows drawn in proportion to their squared
 * distance from the centres so far. Distances are measured in `view`, which is the same rows on other axes.
 */
export function startMixture(key: Key, rows: Rows, view: Rows, size: number, prior: Prior): Mixture {
  const draws = uniforms(key, size * TRIALS);
  const centres = [Math.floor(draws[0] * rows.count)];
  const labels = new Int32Array(rows.count);
  let nearest = distancesWith(view, centres[0], new Float64Array(rows.count).fill(Number.POSITIVE_INFINITY));
  for (let k = 1; k < size; k++) {
    const total = sum(nearest);
    const [best] = range(TRIALS)
      .map((trial) => {
        const centre = pickByWeight(nearest, total, draws[k * TRIALS + trial]);
        const distances = distancesWith(view, centre, nearest);
        return { centre, distances, cost: sum(distances) };
      })
      .sort((a, b) => a.cost - b.cost);
    for (let row = 0; row < rows.count; row++) if (best.distances[row] < nearest[row]) labels[row] = k;
    centres.push(best.centre);
    nearest = best.distances;
  }
  const tallies = centres.map((centre) => emptyTally(sliceRows(rows, centre, centre + 1).values));
  for (let row = 0; row < rows.count; row++) addRow(tallies[labels[row]], rows, row, 1);
  return maximize(tallies, prior);
}
