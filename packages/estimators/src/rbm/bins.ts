// A column of numbers as a few ranges, so that a softmax group can stand for it.
import { isRecord } from '@thalweg/core/internal';

/** Range k lies between edges k and k + 1. The density is even within it. */
export interface Bins {
  readonly edges: readonly number[];
  /** The value of a range whose rows all had the same one, and else null. */
  readonly atoms: readonly (number | null)[];
  /** The shares of the first and last ranges' probability that lie beyond their edges, in exponential tails. */
  readonly tails: readonly [number, number];
}

/**
 * At most `most` ranges with about as many values each. There must be two different values. If these are multiples
 * of `step`, the edges fall between the multiples.
 */
export function fitBins(values: Float64Array, step: number, most: number): Bins {
  const sorted = values.toSorted();
  const { length } = sorted;
  const starts = [0];
  for (let at = 0; at < length && starts.length < most; ) {
    let end = at + 1;
    while (end < length && sorted[end] === sorted[at]) end++;
    const first = starts[starts.length - 1];
    const share = (length - first) / (most - starts.length + 1);
    // A run of equal values goes whole to the side that it fills better.
    if (at > first && (end - first - share > share - (at - first) || (end === length && starts.length === 1)))
      starts.push(at);
    else at = end;
  }
  const between = (low: number, high: number): number =>
    step > 0 ? low + (Math.floor((high - low) / step / 2 - 0.25) + 0.5) * step : low / 2 + high / 2;
  const inner = starts.slice(1).map((at) => between(sorted[at - 1], sorted[at]));
  const ends = [...starts.slice(1), length];
  const atoms = starts.map((at, k) => (sorted[at] === sorted[ends[k] - 1] ? sorted[at] : null));
  return {
    edges: [sorted[0] - step / 2, ...inner, sorted[length - 1] + step / 2],
    atoms,
    tails: [1 / (ends[0] + 2), 1 / (length - starts[starts.length - 1] + 2)],
  };
}

export function binOf({ edges }: Bins, x: number): number {
  let bin = 0;
  while (bin < edges.length - 2 && x >= edges[bin + 1]) bin++;
  return bin;
}

/** log p(x | its range). A tail falls by e over the mean width of a range. */
export function logDensityInBin(bins: Bins, x: number, step: number): number {
  const { edges, tails } = bins;
  const last = edges.length - 1;
  const bin = binOf(bins, x);
  const tail = bin === 0 ? tails[0] : bin === last - 1 ? tails[1] : 0;
  const beyond = Math.max(edges[0] - x, x - edges[last]);
  if (beyond <= 0) return Math.log((1 - tail) / (edges[bin + 1] - edges[bin]));
  const reach = (edges[last] - edges[0]) / last;
  // On multiples of a step, the mean density over the step, so that the probabilities add up to 1.
  const spread = step > 0 ? step / (2 * Math.sinh(step / reach / 2)) : reach;
  return Math.log(tail / spread) - beyond / reach;
}

/** A value in a range, for `u` from 0 to 1. The tails are left out, so samples stay within the data's limits. */
export function valueInBin({ edges, atoms }: Bins, bin: number, u: number): number {
  return atoms[bin] ?? edges[bin] + u * (edges[bin + 1] - edges[bin]);
}

export function isBins(value: unknown): value is Bins {
  if (!isRecord(value)) return false;
  const { edges, atoms, tails } = value;
  if (!Array.isArray(edges) || !Array.isArray(atoms) || !Array.isArray(tails)) return false;
  return (
    edges.length >= 3 &&
    edges.every((edge, k) => Number.isFinite(edge) && (k === 0 || edge > edges[k - 1])) &&
    atoms.length === edges.length - 1 &&
    atoms.every((atom) => atom === null || Number.isFinite(atom)) &&
    tails.length === 2 &&
    tails.every((tail) => typeof tail === 'number' && tail > 0 && tail < 1)
  );
}
