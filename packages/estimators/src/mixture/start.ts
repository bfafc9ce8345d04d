import type { Key } from '@thalweg/core';
import { sum } from '@thalweg/core/internal';
import { pickByWeight, uniforms } from '../numeric/random.js';
import { type Rows, range, rowAt } from '../numeric/rows.js';
import { addRow, emptyTally, maximize, type Prior } from './em.js';
import type { Mixture, Space } from './mixture.js';

/** Rows that are tried for each centre. */
const TRIALS = 3;
/** The squared distance between two categories. Two values of a column of numbers lie 2 apart on average. */
const MISMATCH = 4;

/** The rows, with the mean in each gap among their numbers. It is enough for a start. */
export function fillNumbers(rows: Rows, { floor }: Space): Rows {
  const values = rows.values.map((x, at) => (Number.isNaN(x) && at % rows.width < floor.length ? 0 : x));
  return { ...rows, values };
}

/** Each row's squared distance to the row `centre`, or its entry in `nearest` if that is less. */
function distancesWith(
  { width, values }: Rows,
  numbers: number,
  centre: number,
  nearest: Float64Array,
): Float64Array {
  const distances = new Float64Array(nearest.length);
  for (let row = 0; row < nearest.length; row++) {
    let squares = 0;
    for (let i = 0; i < width; i++) {
      const gap = values[row * width + i] - values[centre * width + i];
      if (i < numbers) squares += gap * gap;
      else if (gap) squares += MISMATCH;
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
  const numbers = prior.space.floor.length;
  const draws = uniforms(key, size * TRIALS);
  const centres = [Math.floor(draws[0] * rows.count)];
  const labels = new Int32Array(rows.count);
  let nearest = distancesWith(
    view,
    numbers,
    centres[0],
    new Float64Array(rows.count).fill(Number.POSITIVE_INFINITY),
  );
  for (let k = 1; k < size; k++) {
    const total = sum(nearest);
    const [best] = range(TRIALS)
      .map((trial) => {
        const centre = pickByWeight(nearest, total, draws[k * TRIALS + trial]);
        const distances = distancesWith(view, numbers, centre, nearest);
        return { centre, distances, cost: sum(distances) };
      })
      .sort((a, b) => a.cost - b.cost);
    for (let row = 0; row < rows.count; row++) if (best.distances[row] < nearest[row]) labels[row] = k;
    centres.push(best.centre);
    nearest = best.distances;
  }
  const tallies = centres.map((centre) => emptyTally(rowAt(rows, centre).subarray(0, numbers), prior.space));
  const centred = new Float64Array(numbers);
  for (let row = 0; row < rows.count; row++) {
    const tally = tallies[labels[row]];
    for (let i = 0; i < numbers; i++) centred[i] = rows.values[row * rows.width + i] - tally.origin[i];
    addRow(tally, centred, rows, row, 1);
  }
  return maximize(tallies, prior);
}
