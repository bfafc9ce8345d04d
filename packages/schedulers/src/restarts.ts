import type { Schedule } from '@thalweg/core';
import { requirePositiveCount } from '@thalweg/core/internal';
import { EASES, ramp } from './ramp.js';

/** The options of {@link cosineRestarts}. */
export interface CosineRestartsOptions {
  /** The value at the start of each cycle. */
  from: number;
  /** The value that each cycle falls towards. */
  to: number;
  /** The length of the first cycle. */
  steps: number;
  /** Each cycle is this many times as long as the one before: a whole number. Default 1. */
  growth?: number;
}

/** s(t) = from + (to − from) (1 − cos πu) / 2, where u is the share of the current cycle that has passed. */
export function cosineRestarts(options: CosineRestartsOptions): Schedule {
  const { growth = 1, ...cycle } = { ...options };
  requirePositiveCount('cosineRestarts', { growth });
  const first = ramp('cosineRestarts', cycle, EASES.cosine);
  if (growth === 1) return (step) => first(step % cycle.steps);
  return (step) => {
    // Counting in whole numbers puts each restart on its step, which a logarithm can miss.
    let [elapsed, stretch] = [step, 1];
    while (elapsed >= cycle.steps * stretch) {
      elapsed -= cycle.steps * stretch;
      stretch *= growth;
    }
    return first(elapsed / stretch);
  };
}
