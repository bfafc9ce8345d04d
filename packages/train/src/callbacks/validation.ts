import { ThalwegError } from '@thalweg/core';
import {
  isPlainObject,
  requireFunction,
  requireNoOtherOptions,
  requirePositiveCount,
} from '@thalweg/core/internal';
import type { Callback, Measures } from './callback.js';

/** The options of {@link validation}. */
export interface ValidationOptions {
  /** Steps between validations. The last step is validated too. */
  every: number;
  /** Measures the model, as in `{ validationLoss }`. To resume exactly, it must depend on the weights alone. */
  evaluate: () => Measures | Promise<Measures>;
}

/** Adds measures on held-out data to the values of a step. The callbacks that watch them come after it. */
export function validation({ every, evaluate, ...rest }: ValidationOptions): Callback {
  requireNoOtherOptions('validation', rest);
  requirePositiveCount('validation', { every });
  requireFunction('validation', { evaluate });
  return {
    name: 'validation',
    async onStep(event) {
      if (!event.isLast && event.step % every !== 0) return;
      const measures = await evaluate();
      if (!isPlainObject(measures) || Object.values(measures).some((value) => typeof value !== 'number')) {
        throw new ThalwegError(
          'validation: evaluate must give named numbers, such as { validationLoss: 0.3 }.',
        );
      }
      Object.assign(event.values, measures);
      event.measures = { ...event.measures, ...measures };
    },
  };
}
