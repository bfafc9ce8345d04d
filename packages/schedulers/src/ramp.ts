import type { Schedule } from '@thalweg/core';
import {
  requireFinite,
  requireNoOtherOptions,
  requirePositive,
  requirePositiveCount,
} from '@thalweg/core/internal';

/** The options of {@link cosineRamp} and {@link linearRamp}. */
export interface RampOptions {
  /** The value at step 0. */
  from: number;
  /** The value at step `steps`, and ever after. */
  to: number;
  steps: number;
}

/** The options of {@link polynomialRamp}. */
export interface PolynomialRampOptions extends RampOptions {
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
export function linearRamp(options: RampOptions): Schedule {
  return ramp('linearRamp', options, EASES.linear);
}

/** s(t) = from + (to − from) (1 − cos πu) / 2, where u = min(t / steps, 1). */
export function cosineRamp(options: RampOptions): Schedule {
  return ramp('cosineRamp', options, EASES.cosine);
}

/** s(t) = to + (from − to) (1 − u)ᵖ, where u = min(t / steps, 1). */
export function polynomialRamp(options: PolynomialRampOptions): Schedule {
  const { power = 1, ...ends } = { ...options };
  requirePositive('polynomialRamp', { power });
  return ramp('polynomialRamp', ends, (u) => 1 - (1 - u) ** power);
}
