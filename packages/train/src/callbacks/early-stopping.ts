import type { Callback } from './callback.js';
import { createPatience, type PatienceOptions } from './monitor.js';

/** The options of {@link earlyStopping}. */
export type EarlyStoppingOptions = PatienceOptions;

/** Ends the fit after `patience` validations in a row without improvement. */
export function earlyStopping(options: EarlyStoppingOptions): Callback {
  const { runsOut, ...state } = createPatience('earlyStopping', options);
  const { monitor = 'validationLoss', patience } = options;
  const span = patience === 1 ? '1 validation' : `${patience} validations`;
  return {
    name: 'earlyStopping',
    after: 'validation',
    onStep(event) {
      if (runsOut(event)) event.stop(`${monitor} did not improve in ${span}`);
    },
    ...state,
  };
}
