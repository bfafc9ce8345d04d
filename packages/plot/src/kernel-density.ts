import { deviation, quantile, range, sum } from 'd3-array';
import { fractionOf, halfSpan } from './extent.js';
import type { Range } from './figure.js';

const cells = 256;

const rootOfTwoPi = Math.sqrt(2 * Math.PI);

/** The fourth and sixth derivatives of the normal density, divided by it, as functions of z². */
const hermite = {
  4: (s: number) => (s - 6) * s + 3,
  6: (s: number) => ((s - 15) * s + 45) * s - 15,
};

/**
 * The two-stage plug-in bandwidth, in cells: h = (2√π ψ₄ n)^−⅕, where ψᵣ = ∫ f⁽ʳ⁾ f is itself a kernel estimate. A rule
 * from the spread alone would blur separate modes together.
 */
function bandwidth(places: readonly number[], counts: Float64Array): number {
  const n = places.length;
  const [lower = 0, upper = 0] = [0.25, 0.75].map((p) => quantile(places, p));
  const spread = Math.min(deviation(places) ?? 0, (upper - lower) / 1.34);
  if (spread === 0) return 0;
  const pairs = range(cells).map(
    (gap) => (gap > 0 ? 2 : 1) * sum(counts.subarray(gap), (count, i) => count * counts[i]),
  );
  const psi = (order: 4 | 6, pilot: number): number => {
    const kernel = (s: number): number => (hermite[order](s) * Math.exp(-s / 2)) / rootOfTwoPi;
    return sum(pairs, (count, gap) => count * kernel((gap / pilot) ** 2)) / n ** 2 / pilot ** (order + 1);
  };
  const psi8 = 105 / (32 * Math.sqrt(Math.PI) * spread ** 9);
  const psi6 = psi(6, (30 / (rootOfTwoPi * psi8 * n)) ** (1 / 9));
  const psi4 = psi(4, (-6 / (rootOfTwoPi * psi6 * n)) ** (1 / 7));
  return (2 * Math.sqrt(Math.PI) * psi4 * n) ** -0.2;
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
  const width = Math.max(1, bandwidth(places, counts) || 0);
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
