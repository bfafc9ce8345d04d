import { type Schedule, ThalwegError } from '@thalweg/core';
import {
  requireFraction,
  requireNonNegative,
  requireNoOtherOptions,
  requirePositive,
  requirePositiveCount,
} from '@thalweg/core/internal';
import { milestoneCounter } from './milestones.js';

/** Where a decay starts, and where it stops. */
export interface DecayOptions {
  /** The value at step 0. */
  from: number;
  /** The value at which the decay stops. Default 0. */
  floor?: number;
}

/** The options of {@link exponentialDecay}. */
export interface ExponentialDecayOptions extends DecayOptions {
  /** The factor by which the value falls in `steps` steps: above 0, and at most 1. */
  rate: number;
  /** Default 1. */
  steps?: number;
}

/** The options of {@link stepDecay}. */
export interface StepDecayOptions extends DecayOptions {
  /** The factor of each drop: above 0, and at most 1. Default 0.1. */
  rate?: number;
  /** The steps from one drop to the next. */
  steps: number;
}

/** The options of {@link multiStepDecay}. */
export interface MultiStepDecayOptions extends DecayOptions {
  /** The factor of each drop: above 0, and at most 1. Default 0.1. */
  rate?: number;
  /** The steps at which the value drops, in rising order. */
  milestones: readonly number[];
}

/** The options of {@link inverseTimeDecay}. */
export interface InverseTimeDecayOptions extends DecayOptions {
  /** How much the divisor grows in `steps` steps. */
  rate: number;
  /** Default 1. */
  steps?: number;
  /** Default 1; 0.5 gives an inverse square root. */
  power?: number;
}

/** s(t) = max(floor, from · share(t)). */
function decay(caller: string, { from, floor = 0, ...rest }: DecayOptions, share: Schedule): Schedule {
  requireNoOtherOptions(caller, rest);
  requireNonNegative(caller, { from, floor });
  if (floor > from) {
    throw new ThalwegError(
      `${caller}: floor must not exceed from (${from}), got ${floor}. Lower it, or use constant(${floor}).`,
    );
  }
  return (step) => Math.max(floor, from * share(step));
}

function geometric(caller: string, options: DecayOptions, rate: number, exponent: Schedule): Schedule {
  requirePositive(caller, { rate });
  requireFraction(caller, { rate });
  return decay(caller, options, (step) => rate ** exponent(step));
}

/** s(t) = max(floor, from · rate^(t / steps)). */
export function exponentialDecay(options: ExponentialDecayOptions): Schedule {
  const { rate, steps = 1, ...ends } = { ...options };
  requirePositiveCount('exponentialDecay', { steps });
  return geometric('exponentialDecay', ends, rate, (step) => step / steps);
}

/** s(t) = max(floor, from · rate^⌊t / steps⌋). */
export function stepDecay(options: StepDecayOptions): Schedule {
  const { rate = 0.1, steps, ...ends } = { ...options };
  requirePositiveCount('stepDecay', { steps });
  return geometric('stepDecay', ends, rate, (step) => Math.floor(step / steps));
}

/** s(t) = max(floor, from · rateᵏ), where k milestones are at or before t. */
export function multiStepDecay(options: MultiStepDecayOptions): Schedule {
  const { rate = 0.1, milestones, ...ends } = { ...options };
  return geometric('multiStepDecay', ends, rate, milestoneCounter('multiStepDecay', milestones));
}

/** s(t) = max(floor, from / (1 + rate · t / steps)ᵖ). */
export function inverseTimeDecay(options: InverseTimeDecayOptions): Schedule {
  const { rate, steps = 1, power = 1, ...ends } = { ...options };
  requireNonNegative('inverseTimeDecay', { rate });
  requirePositive('inverseTimeDecay', { power });
  requirePositiveCount('inverseTimeDecay', { steps });
  return decay('inverseTimeDecay', ends, (step) => (1 + (rate * step) / steps) ** -power);
}
