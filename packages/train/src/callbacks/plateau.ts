import { requireFraction, requirePositive } from '@thalweg/core/internal';
import type { Callback } from './callback.js';
import { createPatience, type PatienceOptions } from './monitor.js';

/** The options of {@link reduceOnPlateau}. */
export interface ReduceOnPlateauOptions extends PatienceOptions {
  /** Default 0.1. */
  factor?: number;
  /** The least fraction of the learning rate that is left. Default 0. */
  minScale?: number;
}

/** s ← max(factor · s, minScale) after each `patience` validations without improvement, where s scales the rate. */
export function reduceOnPlateau(options: ReduceOnPlateauOptions): Callback {
  const { factor = 0.1, minScale = 0, ...rest } = options ?? {};
  requirePositive('reduceOnPlateau', { factor });
  requireFraction('reduceOnPlateau', { factor, minScale });
  const { runsOut, ...state } = createPatience('reduceOnPlateau', rest);
  return {
    name: 'reduceOnPlateau',
    after: 'validation',
    onStep(event) {
      if (runsOut(event)) event.trainer.rateScale = Math.max(factor * event.trainer.rateScale, minScale);
    },
    ...state,
  };
}
