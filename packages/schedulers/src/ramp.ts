import { requireFinite, requireNoOtherOptions, requirePositiveCount, type Schedule } from '@thalweg/core';

export interface RampOptions {
  /** The value at step 0. */
  from: number;
  /** The value at step `steps`, and ever after. */
  to: number;
  steps: number;
}

/** Moves between two values along `ease`, which maps [0, 1] onto [0, 1]. Both ends are met exactly. */
function ramp(caller: string, options: RampOptions, ease: (progress: number) => number): Schedule {
  const { from, to, steps, ...rest } = { ...options };
  requireNoOtherOptions(caller, rest);
  requireFinite(caller, { from, to });
  requirePositiveCount(caller, { steps });
  return (step) => (step >= steps ? to : from + (to - from) * ease(step / steps));
}

/** s(t) = from + (to − from) u, where u = min(t / steps, 1). */
export function linear(options: RampOptions): Schedule {
  return ramp('linear', options, (u) => u);
}

/** s(t) = from + (to − from) (1 − cos πu) / 2, where u = min(t / steps, 1). */
export function cosine(options: RampOptions): Schedule {
  return ramp('cosine', options, (u) => (1 - Math.cos(Math.PI * u)) / 2);
}
