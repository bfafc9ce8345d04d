import type { Schedule } from '@thalweg/core';
import {
  requireFinite,
  requireFraction,
  requireNoOtherOptions,
  requirePositiveCount,
} from '@thalweg/core/internal';

/** The options of {@link cyclic}. */
export interface CyclicOptions {
  /** The value at the start and the end of each cycle. */
  from: number;
  /** The value at the first peak. */
  to: number;
  /** The steps from the start of a cycle to its peak. */
  stepsUp: number;
  /** The steps from the peak to the end. Default `stepsUp`. */
  stepsDown?: number;
  /** The factor by which the height falls at each cycle; 0.5 is PyTorch's `triangular2`. Default 1. */
  ratePerCycle?: number;
  /** The factor by which the height falls at each step, as in PyTorch's `exp_range`. Default 1. */
  ratePerStep?: number;
}

/** s(t) = from + (to − from) Λ(t) · ratePerCycleᶜ · ratePerStepᵗ, where Λ is a triangle wave in its cycle c. */
export function cyclic(options: CyclicOptions): Schedule {
  const {
    from,
    to,
    stepsUp,
    stepsDown = stepsUp,
    ratePerCycle = 1,
    ratePerStep = 1,
    ...rest
  } = { ...options };
  requireNoOtherOptions('cyclic', rest);
  requireFinite('cyclic', { from, to });
  requirePositiveCount('cyclic', { stepsUp, stepsDown });
  requireFraction('cyclic', { ratePerCycle, ratePerStep });
  const period = stepsUp + stepsDown;
  return (step) => {
    const elapsed = step % period;
    const triangle = Math.min(elapsed / stepsUp, (period - elapsed) / stepsDown);
    return from + (to - from) * triangle * ratePerCycle ** Math.floor(step / period) * ratePerStep ** step;
  };
}
