// How far a sampler's draws are from its target, by counting them in coarse cells.
import { type Box, GRID, gridPoints, type Points, shareOf } from '../plane.js';

/** A cell covers a whole block of the grid. */
const [COLUMNS, ROWS] = [GRID.columns / 8, GRID.rows / 8];

/** Adds each point within the box to its cell. */
function tally(cells: Float64Array, box: Box, { x, y }: Points, weightOf: (i: number) => number): void {
  for (let i = 0; i < x.length; i++) {
    const [u, v] = [shareOf(box.x, x[i]), shareOf(box.y, y[i])];
    if (u >= 0 && u < 1 && v >= 0 && v < 1)
      cells[Math.floor(v * ROWS) * COLUMNS + Math.floor(u * COLUMNS)] += weightOf(i);
  }
}

const total = (values: Float64Array): number => values.reduce((sum, value) => sum + value, 0);

/**
 * Gives a function that takes more draws, and gives ½ Σ |p̂ − p| over the cells for all the draws so far. That is the
 * share of them that would have to move. `energies` are those of the grid.
 */
export function misplacement(box: Box, energies: Float32Array): (draws: Points) => number {
  const [truth, counts] = [new Float64Array(COLUMNS * ROWS), new Float64Array(COLUMNS * ROWS)];
  tally(truth, box, gridPoints(box), (i) => Math.exp(-energies[i]));
  const mass = total(truth);
  return (draws) => {
    tally(counts, box, draws, () => 1);
    const count = total(counts);
    return count === 0 ? 1 : total(counts.map((n, cell) => Math.abs(n / count - truth[cell] / mass))) / 2;
  };
}
