import type { Schedule } from '@thalweg/core';
import {
  requireFraction,
  requireNonNegative,
  requireNoOtherOptions,
  requireOneOf,
  requirePositiveCount,
} from '@thalweg/core/internal';
import { EASES } from './ramp.js';

/** The options of {@link oneCycle}. */
export interface OneCycleOptions {
  /** The highest value. */
  peak: number;
  /** The length of the cycle. Its last step, `steps − 1`, has the value `to`. */
  steps: number;
  /** The value at step 0. Default `peak / 25`. */
  from?: number;
  /** The value at the end, and ever after. Default `from / 10000`. */
  to?: number;
  /** The share of the steps in which the value rises. Default 0.3. */
  riseFraction?: number;
  /** The curve of the rise and of the fall. Default `cosine`. */
  shape?: 'cosine' | 'linear';
}

/** Rises from `from` to `peak` at step riseFraction · steps − 1, then falls to `to` at step steps − 1. */
export function oneCycle(options: OneCycleOptions): Schedule {
  const {
    peak,
    steps,
    from = peak / 25,
    to = from / 1e4,
    riseFraction = 0.3,
    shape = 'cosine',
    ...rest
  } = { ...options };
  requireNoOtherOptions('oneCycle', rest);
  requireNonNegative('oneCycle', { peak, from, to });
  requirePositiveCount('oneCycle', { steps });
  requireFraction('oneCycle', { riseFraction });
  requireOneOf(Object.keys(EASES))('oneCycle', { shape });
  const ease = EASES[shape];
  const [top, end] = [riseFraction * steps - 1, steps - 1];
  return (step) => {
    if (step < top) return from + (peak - from) * ease(step / top);
    return step < end ? peak + (to - peak) * ease((step - top) / (end - top)) : to;
  };
}
