import { mean } from '@thalweg/core/internal';
import { autocovariance } from './autocovariance.js';
import { type Chains, type Draws, readDraws } from './draws.js';
import { halves, isConstant, pooled, quantile, rankNormalized, variance } from './statistics.js';

/**
 * S / τ for S draws of split chains, with τ = −1 + 2 Σ ρ(t). The correlations are summed in pairs, while these are
 * positive and forced to fall (Geyer's initial monotone sequence). The result is at most S log₁₀ S.
 */
function effectiveSize(split: Chains): number {
  if (isConstant(split)) return Number.NaN;
  const { length } = split[0];
  const covariances = autocovariance(split);
  const within = (covariances[0] * length) / (length - 1);
  const total = covariances[0] + variance(Float64Array.from(split, mean));
  const correlation = (lag: number): number => (lag === 0 ? 1 : 1 - (within - covariances[lag]) / total);
  const pairAt = (lag: number): number => correlation(lag) + correlation(lag + 1);

  let [time, lag] = [-1, 0];
  for (let least = Infinity; lag < length - 4 && pairAt(lag) > 0; lag += 2) {
    least = Math.min(least, pairAt(lag));
    time += 2 * least;
  }
  // Counting the next even term once steadies the estimate for antithetic chains.
  if (correlation(lag) > 0 || pairAt(lag) >= 0) time += correlation(lag);
  const count = split.length * length;
  return count / Math.max(time, 1 / Math.log10(count));
}

export function bulkEssOf(chains: Chains): number {
  return effectiveSize(rankNormalized(halves(chains)));
}

export function tailEssOf(chains: Chains): number {
  const [split, sorted] = [halves(chains), pooled(chains)];
  if (isConstant(split)) return Number.NaN;
  const sizes = [0.05, 0.95].map((probability) => {
    const edge = quantile(sorted, probability);
    const below = split.map((chain) => chain.map((value) => Number(value <= edge)));
    // Discrete draws may have none above the quantile, and that tail then sets no limit.
    return isConstant(below) ? split.length * split[0].length : effectiveSize(below);
  });
  return Math.min(...sizes);
}

export function mcseOf(chains: Chains): number {
  return Math.sqrt(variance(pooled(chains)) / effectiveSize(halves(chains)));
}

/** The effective sample size of each coordinate's rank-normalised draws. It is NaN for one that never varies. */
export function bulkEss(draws: Draws): number[] {
  return readDraws('bulkEss', draws).coordinates.map(bulkEssOf);
}

/** The lesser of the effective sample sizes of each coordinate's 5% and 95% quantiles. NaN if it never varies. */
export function tailEss(draws: Draws): number[] {
  return readDraws('tailEss', draws).coordinates.map(tailEssOf);
}

/** The Monte Carlo standard error of each coordinate's mean: its deviation over √ESS. NaN if it never varies. */
export function mcse(draws: Draws): number[] {
  return readDraws('mcse', draws).coordinates.map(mcseOf);
}
