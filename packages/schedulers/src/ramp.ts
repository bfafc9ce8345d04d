import {
  requireFinite,
  requireNoOtherOptions,
  requirePositive,
  requirePositiveCount,
  type Schedule,
} from '@thalweg/core';

export interface RampOptions {
  /** The value at step 0. */
  from: number;
  /** The value at step `steps`, and ever after. */
  to: number;
  steps: number;
}

export interface PolynomialOptions extends RampOptions {
  /** Above 0. Default 1, which is a line. */
  power?: number;
}

/** Ways to go from 0 to 1 as u does. */
export const EASES = {
  linear: (u: number): number => u,
  cosine: (u: number): number => (1 - Math.cos(Math.PI * u)) / 2,
} as const;

/** Moves between two values along `ease`, which maps [0, 1] onto [0, 1]. Both ends are met exactly. */
export function ramp(caller: string, options: RampOptions, ease: (progress: number) => number): Schedule {
  const { from, to, steps, ...rest } = { ...options };
  requireNoOtherOptions(caller, rest);
  requireFinite(caller, { from, to });
  requirePositiveCount(caller, { steps });
  return (step) => (step >= steps ? to : from + (to - from) * ease(step / steps));
}

/** s(t) = from + (to − from) u, where u = min(t / steps, 1). */
export function linear(options: RampOptions): Schedule {
  return ramp('linear', options, EASES.linear);
}

/** s(t) = from + (to − from) (1 − cos πu) / 2, where u = min(t / steps, 1). */
export function cosine(options: RampOptions): Schedule {
  return ramp('cosine', options, EASES.cosine);
}

/** s(t) = to + (from − to) (1 − u)ᵖ, where u = min(t / steps, 1). */
export function polynomial(options: PolynomialOptions): Schedule {
  const { power = 1, ...ends } = { ...options };
  requirePositive('polynomial', { power });
  return ramp('polynomial', ends, (u) => 1 - (1 - u) ** power);
}
