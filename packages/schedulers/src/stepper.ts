import type { Schedule } from '@thalweg/core';
import { requireCount, requireFunction } from '@thalweg/core/internal';

/** Where a stepper is. It is plain data, for `JSON.stringify`. */
export interface StepperState {
  readonly stepsDone: number;
}

/** A schedule, and a count of the steps taken along it. */
export interface Stepper extends StepperState {
  /** The schedule's value at step `stepsDone`. */
  readonly value: number;
  /** Moves on by one step, and gives the new value. */
  step(): number;
  /** Goes back to step 0. */
  reset(): void;
  snapshot(): StepperState;
  /** Goes to where a stepper was at its snapshot. */
  restore(state: StepperState): void;
}

/** Walks along a schedule, for a loop that does not count its own steps. */
export function createStepper(schedule: Schedule): Stepper {
  requireFunction('createStepper', { schedule });
  let stepsDone = 0;
  return {
    get stepsDone() {
      return stepsDone;
    },
    get value() {
      return schedule(stepsDone);
    },
    step: () => schedule(++stepsDone),
    reset() {
      stepsDone = 0;
    },
    snapshot: () => ({ stepsDone }),
    restore(state) {
      requireCount('stepper.restore', { 'state.stepsDone': state?.stepsDone });
      stepsDone = state.stepsDone;
    },
  };
}
