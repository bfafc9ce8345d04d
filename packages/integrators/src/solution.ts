import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { type HostFunction, hostCall, isTracing, withoutGradient } from '@thalweg/tensor';
import { type Interval, timeAt } from './interval.js';
import { FAULTS, type Position } from './march.js';
import type { Layout, Leaves } from './state.js';

/** The work that a solve took. */
export interface SolverStatistics {
  readonly acceptedSteps: number;
  readonly rejectedSteps: number;
  /** Calls of the field, or of the drift. */
  readonly evaluations: number;
}

/** Nested like `State`, with a plain tensor of any rank for each tensor or variable. */
export type StateTensors<State> = State extends tf.Tensor
  ? tf.Tensor
  : { [Name in keyof State]: StateTensors<State[Name]> };

/** Where a solve ended, and the work that it took. */
export interface Solution<State = tf.Tensor> {
  /** The last state, shaped like `y0`. */
  readonly y: StateTensors<State>;
  /** Only with `times`: the states at those, stacked on a new first axis. */
  readonly trajectory?: StateTensors<State>;
  /** They cannot be read inside a compiled function. */
  readonly statistics: SolverStatistics;
}

/** What comes out of a solve's plan. */
export interface Outcome {
  readonly y: Leaves;
  readonly trajectory?: Leaves;
  readonly counts: tf.Tensor;
}

const EXPLANATIONS: Readonly<Record<number, readonly [what: string, advice: string]>> = {
  [FAULTS.notFinite]: ['reached NaN or infinity', 'Check y0 and the equation there, or take smaller steps.'],
  [FAULTS.outOfSteps]: [
    'ran out of steps',
    'Raise maxSteps, or loosen rtol and atol. The equation may be stiff.',
  ],
  [FAULTS.stepTooSmall]: [
    'needs a step too small for float32',
    'The solution may be singular there. If it is not, loosen rtol and atol.',
  ],
  [FAULTS.notConverged]: ['could not solve its implicit equation', 'Take smaller steps.'],
};

/** A check for the solves of `caller`, which throws if one has failed, and otherwise gives 1. */
export function faultCheck(caller: string): (position: Position, interval: Interval) => tf.Tensor {
  const inspect: HostFunction = (inputs) => {
    const [fault, accepted, rejected, ...times] = inputs.map(([value]) => value);
    if (fault === FAULTS.none) return [Float32Array.of(1)];
    const [t, t0, t1] = times.map((time) => Number(time.toPrecision(7)));
    const [what, advice] = EXPLANATIONS[fault];
    throw new ThalwegError(
      `${caller}: the solver ${what} at t = ${t}, on the way from ${t0} to ${t1}, in step ${accepted + rejected}` +
        `${rejected > 0 ? ` (${rejected} were rejected)` : ''}. ${advice}`,
      { code: 'diverged' },
    );
  };
  return ({ fault, accepted, rejected, progress }, interval) =>
    withoutGradient(() => {
      const inputs = [fault, accepted, rejected, timeAt(interval, progress), interval.t0, interval.t1];
      return hostCall(caller, inputs, [{ shape: [], dtype: 'float32' }], inspect)[0];
    });
}

/** Every result is multiplied by the check's 1, so that a plan which uses any of them, or its gradient, keeps the check. */
export function outcomeOf(position: Position, trajectory: Leaves | undefined, check: tf.Tensor): Outcome {
  const checked = (leaves: Leaves): Leaves => leaves.map((leaf) => tf.mul(leaf, check));
  return {
    y: checked(position.y),
    trajectory: trajectory && checked(trajectory),
    counts: tf.stack([position.accepted, position.rejected, position.evaluations]),
  };
}

export function solutionOf<State>(
  caller: string,
  layout: Layout<StateTensors<State>>,
  outcome: Outcome,
): Solution<State> {
  const { y, trajectory, counts } = outcome;
  const states = { y: layout.rebuild(y), ...(trajectory && { trajectory: layout.rebuild(trajectory) }) };
  if (isTracing()) {
    const get = (): never => {
      throw new ThalwegError(
        `${caller}: statistics have no values inside a compiled function. Solve outside it.`,
      );
    };
    return Object.defineProperty(states, 'statistics', { get }) as Solution<State>;
  }
  const [acceptedSteps, rejectedSteps, evaluations] = counts.dataSync();
  return { ...states, statistics: { acceptedSteps, rejectedSteps, evaluations } };
}
