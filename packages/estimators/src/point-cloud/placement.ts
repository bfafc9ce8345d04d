// Where a shape lies and how large it is. The flow sees the ranks of these, since real collections mix any units.
import type { NormalizeResult } from '@thalweg/geometry/point-clouds';
import { range } from '../numeric/rows.js';

/** The three coordinates of the centre, and the scale. */
export const PLACEMENT_WIDTH = 4;
export const QUANTILES = 65;
/** Ranks are spread from minus this to this, which gives them a deviation of 1. */
const REACH = Math.sqrt(3);

function between(values: ArrayLike<number>, share: number): number {
  const place = Math.min(1, Math.max(0, share)) * (values.length - 1);
  const low = Math.floor(place);
  return values[low] + (place - low) * (values[Math.ceil(place)] - values[low]);
}

/** Each shape's ranks, and the `[PLACEMENT_WIDTH, QUANTILES]` values that turn ranks back. */
export function rankPlacements(shapes: readonly NormalizeResult[]): {
  ranks: number[][];
  quantiles: Float64Array;
} {
  const values = shapes.map(({ center, scale }) => [...center, scale]);
  const ranks = shapes.map((): number[] => []);
  const quantiles = range(PLACEMENT_WIDTH).flatMap((j) => {
    const order = range(shapes.length).sort((a, b) => values[a][j] - values[b][j]);
    for (const [rank, row] of order.entries()) ranks[row][j] = REACH * ((2 * rank + 1) / order.length - 1);
    const sorted = order.map((row) => values[row][j]);
    return range(QUANTILES).map((i) => between(sorted, i / (QUANTILES - 1)));
  });
  return { ranks, quantiles: Float64Array.from(quantiles) };
}

/** A cloud of the unit ball, in the data's units. */
export function place(cloud: Float32Array, ranks: ArrayLike<number>, quantiles: Float64Array): Float64Array {
  const placement = range(PLACEMENT_WIDTH).map((j) =>
    between(quantiles.subarray(j * QUANTILES, (j + 1) * QUANTILES), (ranks[j] / REACH + 1) / 2),
  );
  return Float64Array.from(cloud, (x, i) => placement[i % 3] + placement[3] * x);
}
