import { ThalwegError } from '@thalweg/core';
import { requireNonNegative, requireNoOtherOptions, requireOneOf } from '@thalweg/core/internal';
import type { StepEvent } from './callback.js';

/** Which measure of a validation to watch. */
export interface MonitorOptions {
  /** The value to watch at each validation. Default `validationLoss`. */
  monitor?: string;
  /** Whether it should fall or rise. Default `min`. */
  mode?: 'min' | 'max';
}

/** How long to wait for a measure to improve. */
export interface PatienceOptions extends MonitorOptions {
  /** How many validations in a row may pass without improvement, the last included. */
  patience: number;
  /** A change counts as an improvement only if it is more than this. Default 0. */
  minDelta?: number;
}

/** The watched value, signed so that lower is better. NaN is the worst of all. */
export type Cost = (values: StepEvent['values']) => number;

export function costOf(caller: string, options: MonitorOptions): Cost {
  const { monitor = 'validationLoss', mode = 'min', ...rest } = options;
  requireNoOtherOptions(caller, rest);
  requireOneOf(['min', 'max'])(caller, { mode });
  return (values) => {
    requireOneOf(Object.keys(values))(caller, { monitor });
    if (Number.isNaN(values[monitor])) return Number.POSITIVE_INFINITY;
    return mode === 'min' ? values[monitor] : -values[monitor];
  };
}

export interface PatienceState {
  readonly best: number;
  readonly waited: number;
}

export interface Patience {
  /** Takes note of a step. When it is true, the wait begins again. */
  runsOut(event: StepEvent): boolean;
  snapshot(): PatienceState;
  restore(state: PatienceState): void;
}

/** Counts the validations since the last improvement. */
export function createPatience(caller: string, options: PatienceOptions): Patience {
  const { patience, minDelta = 0, ...rest } = options ?? {};
  if (!Number.isSafeInteger(patience) || patience < 1) {
    throw new ThalwegError(`${caller}: patience must be 1 or more validations, got ${patience}.`);
  }
  requireNonNegative(caller, { minDelta });
  const cost = costOf(caller, rest);
  let [best, waited] = [Number.POSITIVE_INFINITY, 0];
  return {
    runsOut({ measures, values }) {
      if (!measures) return false;
      const value = cost(values);
      if (value < best - minDelta) [best, waited] = [value, 0];
      else waited++;
      if (waited < patience) return false;
      waited = 0;
      return true;
    },
    snapshot: () => ({ best, waited }),
    restore(state) {
      ({ best, waited } = state);
    },
  };
}
