/** An estimate of log Z from importance weights, and how far to trust it. */
export interface LogZEstimate {
  readonly logZ: number;
  /** The standard error of `logZ`. */
  readonly error: number;
  /** (Σ w)² / Σ w²: how many of the chains count. */
  readonly effectiveSize: number;
  /** False if so few chains count that `logZ` is likely too low, and `error` too small. Take more steps. */
  readonly isReliable: boolean;
  /** One for each chain. */
  readonly logWeights: Float64Array;
}

const FEWEST_EFFECTIVE = 20;
const LEAST_EFFECTIVE_SHARE = 0.1;

/** log of the mean weight, with the error sd(w) / (w̄ √n) that the delta method gives. */
export function estimateFromWeights(logWeights: Float64Array): LogZEstimate {
  const { length } = logWeights;
  const most = logWeights.reduce((a, b) => Math.max(a, b));
  const weights = logWeights.map((log) => Math.exp(log - most));
  const mean = weights.reduce((a, b) => a + b) / length;
  const spread = weights.reduce((total, weight) => total + (weight / mean - 1) ** 2, 0) / length;
  const effectiveSize = length / (1 + spread);
  return {
    logZ: most + Math.log(mean),
    error: Math.sqrt(spread / (length - 1)),
    effectiveSize,
    isReliable: effectiveSize >= Math.max(FEWEST_EFFECTIVE, LEAST_EFFECTIVE_SHARE * length),
    logWeights,
  };
}
