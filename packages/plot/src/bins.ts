import { bisectLeft, bisectRight, max, quantile } from 'd3-array';
import { clampFinite, extentOf, halfSpan } from './extent.js';
import type { Range } from './figure.js';
import { roundValues } from './ticks.js';

const fewestBins = 8;
const mostBins = 60;

/** Round values, about `count` steps apart, from at or below the low end of `range` to at or above its high end. */
export function coveringSteps([low, high]: Range, count: number): number[] {
  const inner = roundValues([low, high], count);
  const step = inner[1] - inner[0];
  const reach = 1.5 * step;
  const wider: Range = [clampFinite(low - reach), clampFinite(high + reach)];
  const all = roundValues(wider, halfSpan(wider) / (step / 2));
  // Next to the largest float64 there is no further round value, so the last step is a short one.
  if (all[0] > low) all.unshift(low);
  if (all[all.length - 1] < high) all.push(high);
  return all.slice(bisectRight(all, low) - 1, bisectLeft(all, high) + 1);
}

/** Freedman and Diaconis's bin width, 2 IQR / ∛n. */
function binWidth(values: readonly number[]): number {
  const [lower = 0, upper = 0] = [0.25, 0.75].map((p) => quantile(values, p));
  return (2 * (upper - lower)) / Math.cbrt(values.length);
}

/** Round bin edges that cover all the finite `samples`, no finer than the roughest sample supports. */
export function sharedEdges(samples: readonly (readonly number[])[]): number[] {
  const range = extentOf(samples);
  const wanted = 2 * (halfSpan(range) / (max(samples.map(binWidth)) ?? 0));
  return coveringSteps(range, Math.min(mostBins, Math.max(fewestBins, wanted || 0)));
}

/** count / (n · width) for each bin. A bin includes its low edge, and the last its high edge too. */
export function binDensities(values: readonly number[], edges: readonly number[]): number[] {
  const counts = new Array<number>(edges.length - 1).fill(0);
  for (const value of values) counts[Math.min(counts.length, bisectRight(edges, value)) - 1]++;
  return counts.map((count, bin) => count && count / values.length / (edges[bin + 1] - edges[bin]));
}
