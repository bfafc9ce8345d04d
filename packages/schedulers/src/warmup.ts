import type { Schedule } from '@thalweg/core';
import {
  requireCount,
  requireFraction,
  requireFunction,
  requireNoOtherOptions,
} from '@thalweg/core/internal';

/** The options of {@link warmup}. */
export interface WarmupOptions {
  /** The length of the warm-up. With 0 there is none. */
  steps: number;
  /** The share of the schedule's first value at which the warm-up starts. Default 0.01. */
  startFactor?: number;
}

/**
 * Rises in a line to the first value of `schedule`, then runs it from its own step 0:
 * s(t) = schedule(0) (f + (1 − f) t / steps) while t < steps, and schedule(t − steps) after, with f = startFactor.
 */
export function warmup(schedule: Schedule, options: WarmupOptions): Schedule {
  const { steps, startFactor = 0.01, ...rest } = { ...options };
  requireNoOtherOptions('warmup', rest);
  requireFunction('warmup', { schedule });
  requireCount('warmup', { steps });
  requireFraction('warmup', { startFactor });
  return (step) =>
    step < steps ? schedule(0) * (startFactor + ((1 - startFactor) * step) / steps) : schedule(step - steps);
}
