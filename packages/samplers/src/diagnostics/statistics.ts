import { mean } from '@thalweg/core/internal';
import type { Chains } from './draws.js';

/** With the divisor n − 1. */
export function variance(values: Float64Array): number {
  const centre = mean(values);
  return values.reduce((total, value) => total + (value - centre) ** 2, 0) / (values.length - 1);
}

/** The draws of all chains, in rising order. */
export function pooled(chains: Chains): Float64Array {
  const all = new Float64Array(chains.length * chains[0].length);
  for (const [i, chain] of chains.entries()) all.set(chain, i * chain.length);
  return all.sort();
}

/** Interpolates linearly between the order statistics. */
export function quantile(sorted: Float64Array, probability: number): number {
  const place = probability * (sorted.length - 1);
  const [low, high] = [sorted[Math.floor(place)], sorted[Math.ceil(place)]];
  return low === high ? low : (1 - (place % 1)) * low + (place % 1) * high;
}

export function isConstant(chains: Chains): boolean {
  return chains.every((chain) => chain.every((value) => value === chains[0][0]));
}

/** Each chain as two, so that a drift shows as a disagreement. The middle draw of an odd length is dropped. */
export function halves(chains: Chains): Chains {
  const half = Math.floor(chains[0].length / 2);
  return chains.flatMap((chain) => [chain.subarray(0, half), chain.subarray(-half)]);
}

/** Φ⁻¹(p), by Halley's method on Φ(z) = ½ + φ(z) (z + z³/3 + z⁵/15 + …), from Tukey's approximation. */
function normalQuantile(p: number): number {
  let z = 4.91 * (p ** 0.14 - (1 - p) ** 0.14);
  for (let sweep = 0, change = 1; sweep < 30 && Math.abs(change) > 1e-5; sweep++) {
    let series = 0;
    for (let term = z, odd = 3; series + term !== series; term *= (z * z) / odd, odd += 2) series += term;
    const newton = series + (0.5 - p) * Math.sqrt(2 * Math.PI) * Math.exp((z * z) / 2);
    change = newton / Math.max(0.5, 1 + (z * newton) / 2);
    z -= change;
  }
  return z;
}

/** Replaces each of the S draws by Φ⁻¹((rank − ⅜) / (S + ¼)). Ties share their mean rank. */
export function rankNormalized(chains: Chains): Chains {
  const sorted = pooled(chains);
  const scores = sorted.slice();
  for (let first = 0, end = 1; first < sorted.length; first = end++) {
    while (sorted[end] === sorted[first]) end++;
    scores[first] = normalQuantile(((first + 1 + end) / 2 - 3 / 8) / (sorted.length + 1 / 4));
  }
  const scoreOf = (value: number): number => {
    let [low, high] = [0, sorted.length - 1];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (sorted[middle] < value) low = middle + 1;
      else high = middle;
    }
    return scores[low];
  };
  return chains.map((chain) => chain.map(scoreOf));
}
