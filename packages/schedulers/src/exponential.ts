import {
  requireFraction,
  requireNonNegative,
  requireNoOtherOptions,
  requirePositive,
  type Schedule,
  ThalwegError,
} from '@thalweg/core';

export interface ExponentialOptions {
  /** The value at step 0. */
  from: number;
  /** The factor applied at each step: above 0, and at most 1. */
  rate: number;
  /** The value at which the decay stops. Default 0. */
  floor?: number;
}

/** s(t) = max(floor, from · rateᵗ). */
export function exponential(options: ExponentialOptions): Schedule {
  const { from, rate, floor = 0, ...rest } = { ...options };
  requireNoOtherOptions('exponential', rest);
  requireNonNegative('exponential', { from, floor });
  requirePositive('exponential', { rate });
  requireFraction('exponential', { rate });
  if (floor > from) {
    throw new ThalwegError(
      `exponential: floor must not exceed from (${from}), got ${floor}. Lower it, or use constant(${floor}).`,
    );
  }
  return (step) => Math.max(floor, from * rate ** step);
}
