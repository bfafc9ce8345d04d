import { requireNoOtherOptions, requirePositiveCount } from '@thalweg/core/internal';
import type { Callback } from './callback.js';

/** The options of {@link resetOptimizer}. */
export interface ResetOptimizerOptions {
  /** The last step of pre-training. */
  afterStep: number;
}

/** Once pre-training is over, forgets the optimiser's moments, restarts its schedule and undoes any lowered rate. */
export function resetOptimizer({ afterStep, ...rest }: ResetOptimizerOptions): Callback {
  requireNoOtherOptions('resetOptimizer', rest);
  requirePositiveCount('resetOptimizer', { afterStep });
  return {
    name: 'resetOptimizer',
    onStep({ step, trainer }) {
      if (step !== afterStep) return;
      trainer.resetOptimizer();
      trainer.rateScale = 1;
    },
  };
}
