import {
  requireFraction,
  requireNonNegative,
  requireNoOtherOptions,
  requirePositive,
  requirePositiveCount,
  type Schedule,
  ThalwegError,
} from '@thalweg/core';
import { milestoneCounter } from './milestones.js';

export interface DecayOptions {
  /** The value at step 0. */
  from: number;
  /** The value at which the decay stops. Default 0. */
  floor?: number;
}

export interface ExponentialOptions extends DecayOptions {
  /** The factor by which the value falls in `steps` steps: above 0, and at most 1. */
  rate: number;
  /** Default 1. */
  steps?: number;
}

export interface StepDecayOptions extends DecayOptions {
  /** The factor of each drop: above 0, and at most 1. Default 0.1. */
  rate?: number;
  /** The steps from one drop to the next. */
  steps: number;
}

export interface MultiStepOptions extends DecayOptions {
  /** The factor of each drop: above 0, and at most 1. Default 0.1. */
  rate?: number;
  /** The steps at which the value drops, in rising order. */
  milestones: readonly number[];
}

export interface InverseTimeOptions extends DecayOptions {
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
export function exponential(options: ExponentialOptions): Schedule {
  const { rate, steps = 1, ...ends } = { ...options };
  requirePositiveCount('exponential', { steps });
  return geometric('exponential', ends, rate, (step) => step / steps);
}

/** s(t) = max(floor, from · rate^⌊t / steps⌋). */
export function stepDecay(options: StepDecayOptions): Schedule {
  const { rate = 0.1, steps, ...ends } = { ...options };
  requirePositiveCount('stepDecay', { steps });
  return geometric('stepDecay', ends, rate, (step) => Math.floor(step / steps));
}

/** s(t) = max(floor, from · rateᵏ), where k milestones are at or before t. */
export function multiStep(options: MultiStepOptions): Schedule {
  const { rate = 0.1, milestones, ...ends } = { ...options };
  return geometric('multiStep', ends, rate, milestoneCounter('multiStep', milestones));
}

/** s(t) = max(floor, from / (1 + rate · t / steps)ᵖ). */
export function inverseTime(options: InverseTimeOptions): Schedule {
  const { rate, steps = 1, power = 1, ...ends } = { ...options };
  requireNonNegative('inverseTime', { rate });
  requirePositive('inverseTime', { power });
  requirePositiveCount('inverseTime', { steps });
  return decay('inverseTime', ends, (step) => (1 + (rate * step) / steps) ** -power);
}
