import { sum } from '@thalweg/core/internal';
import { tableFromColumns } from '@thalweg/data';
import type { Model } from '../model.js';
import { range } from '../numeric/rows.js';
import type { Axis } from './axes.js';

/** Cells along each axis. */
export const CELLS = 96;
/** The deviation of the smoothing, in cells. */
const SMOOTHING = 1.5;
const REACH = 5;
/** The multiples of these spread rounded values evenly over what they stand for, on each axis. */
const DITHERS = [Math.SQRT2, Math.sqrt(3)];

export function cellCentres({ range: [low, high] }: Axis): number[] {
  return range(CELLS).map((cell) => low + ((cell + 0.5) / CELLS) * (high - low));
}

function smoothAlong(grid: Float64Array, stride: number): Float64Array {
  const kernel = range(2 * REACH + 1).map((i) => Math.exp(-0.5 * ((i - REACH) / SMOOTHING) ** 2));
  const total = sum(kernel);
  return grid.map((_, at) => {
    const cell = Math.floor(at / stride) % CELLS;
    const terms = kernel.map((weight, i) => {
      const offset = i - REACH;
      return cell + offset >= 0 && cell + offset < CELLS ? weight * grid[at + offset * stride] : 0;
    });
    return sum(terms) / total;
  });
}

function smoothedHistogram(axes: readonly Axis[]): Float64Array {
  const count = axes[0].generated.length;
  const volume = axes.reduce((product, { range: [low, high] }) => (product * (high - low)) / CELLS, 1);
  const grid = new Float64Array(CELLS ** axes.length);
  for (let row = 0; row < count; row++) {
    const cells = axes.map(({ generated, step, range: [low, high] }, a) => {
      const x = generated[row] + step * (((row * DITHERS[a]) % 1) - 0.5);
      return Math.floor(((x - low) / (high - low)) * CELLS);
    });
    if (cells.some((cell) => cell < 0 || cell >= CELLS)) continue;
    grid[sum(cells.map((cell, a) => cell * CELLS ** a))] += 1 / (count * volume);
  }
  return range(axes.length).reduce<Float64Array>((smooth, a) => smoothAlong(smooth, CELLS ** a), grid);
}

/**
 * The model's density over one axis or two, on a grid in which the first runs fastest. It is exact if those are all
 * the columns of a model that can score, and else a smoothed histogram of its samples.
 */
export async function marginal(model: Model, axes: readonly Axis[]): Promise<Float64Array> {
  const isWhole = axes.length === model.columns.length && model.capabilities.includes('score');
  if (!isWhole || axes.some(({ isDate }) => isDate)) return smoothedHistogram(axes);
  const columns = axes.map((axis, a) => {
    const centres = cellCentres(axis);
    const values = new Float64Array(CELLS ** axes.length).map(
      (_, at) => centres[Math.floor(at / CELLS ** a) % CELLS],
    );
    return { name: axis.name, type: 'number' as const, values };
  });
  return (await model.score(tableFromColumns(columns))).map(Math.exp);
}
