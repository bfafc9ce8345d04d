import { requireCount, requireFunction, type Schedule } from '@thalweg/core';

/** Where a stepper is. It is plain data, for `JSON.stringify`. */
export interface StepperState {
  readonly stepsDone: number;
}

export interface Stepper extends StepperState {
  /** The schedule's value at step `stepsDone`. */
  readonly value: number;
  /** Moves on by one step, and gives the new value. */
  step(): number;
  /** Goes back to step 0. */
  reset(): void;
  save(): StepperState;
  /** Goes to where a stepper was when it was saved. */
  restore(state: StepperState): void;
}

/** Walks along a schedule, for a loop that does not count its own steps. */
export function stepper(schedule: Schedule): Stepper {
  requireFunction('stepper', { schedule });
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
    save: () => ({ stepsDone }),
    restore(state) {
      requireCount('stepper.restore', { 'state.stepsDone': state?.stepsDone });
      stepsDone = state.stepsDone;
    },
  };
}
