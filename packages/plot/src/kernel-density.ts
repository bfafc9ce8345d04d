import { deviation, quantile, range, sum } from 'd3-array';
import { fractionOf, halfSpan } from './extent.js';
import type { Range } from './figure.js';

const cells = 256;

/** Silverman's rule, 0.9 min(σ, IQR / 1.34) / n^⅕. */
function bandwidth(values: readonly number[]): number {
  const [lower = 0, upper = 0] = [0.25, 0.75].map((p) => quantile(values, p));
  return (0.9 * Math.min(deviation(values) ?? 0, (upper - lower) / 1.34)) / values.length ** 0.2;
}

/**
 * A Gaussian kernel estimate of the density of finite values within `extent`. It is reflected at the ends, so its
 * area is 1 and it puts no mass past a bound.
 */
export function kernelDensity(values: readonly number[], extent: Range): { x: number[]; y: number[] } {
  if (values.length === 0) return { x: [], y: [] };
  const places = values.map((value) => fractionOf(value, extent) * cells);
  const counts = new Float64Array(cells);
  for (const place of places) counts[Math.min(cells - 1, Math.floor(place))]++;
  const width = Math.max(1, bandwidth(places));
  const offsets = range(1 - cells, cells);
  const kernel = offsets.map((offset) => Math.exp(-0.5 * (offset / width) ** 2));
  const reflected = (cell: number): number => (cell < 0 ? -1 - cell : Math.min(cell, 2 * cells - 1 - cell));
  const step = halfSpan(extent) / (cells / 2);
  const total = sum(kernel) * values.length;
  return {
    x: range(cells).map(
      (cell) => extent[0] * (1 - (cell + 0.5) / cells) + extent[1] * ((cell + 0.5) / cells),
    ),
    y: range(cells).map(
      (cell) => sum(offsets, (offset, i) => kernel[i] * counts[reflected(cell + offset)]) / total / step,
    ),
  };
}
