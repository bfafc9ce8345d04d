import { mean } from '@thalweg/core/internal';
import { type Chains, type Draws, readDraws } from './draws.js';
import { halves, isConstant, pooled, quantile, rankNormalized, variance } from './statistics.js';

/** √((n − 1)/n + B/W), where B is the variance of the chains' means and W the mean of their variances. */
function scaleReduction(chains: Chains): number {
  const { length } = chains[0];
  const between = variance(Float64Array.from(chains, mean));
  const within = mean(Float64Array.from(chains, variance));
  return Math.sqrt((length - 1) / length + between / within);
}

export function rHatOf(chains: Chains): number {
  const split = halves(chains);
  if (isConstant(split)) return Number.NaN;
  const median = quantile(pooled(split), 0.5);
  const folded = split.map((chain) => chain.map((value) => Math.abs(value - median)));
  const views = isConstant(folded) ? [split] : [split, folded];
  return Math.max(...views.map((view) => scaleReduction(rankNormalized(view))));
}

/**
 * Rank-normalised split R-hat of each coordinate: the larger of that of the draws, which compares the chains'
 * locations, and that of their distances from the median, which compares their scales. It should be under 1.01.
 * It is NaN for a coordinate that never varies.
 */
export function rHat(draws: Draws): number[] {
  return readDraws('rHat', draws).coordinates.map(rHatOf);
}
