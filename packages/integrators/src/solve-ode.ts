import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { requireFunction, requireNoOtherOptions } from '@thalweg/core/internal';
import { scoped } from '@thalweg/tensor';
import { callCompiled, describeValue } from '@thalweg/tensor/internal';
import { adaptiveStepper, type Control, controlOf, type StepControlOptions } from './adaptive.js';
import { backToEvent } from './events.js';
import { fixedStepsOf, type Interval, intervalOf, stopsOf, type TimeOptions, timeAt } from './interval.js';
import { int, march, type Stepper, type Watch } from './march.js';
import { fixedStepper } from './runge-kutta.js';
import {
  faultCheck,
  type Outcome,
  outcomeOf,
  type Solution,
  type StateTensors,
  solutionOf,
} from './solution.js';
import { type FlatField, type Leaves, layoutOf, rootMeanSquare } from './state.js';
import { type ButcherTableau, requireTableau } from './tableau.js';
import { dopri5 } from './tableaux.js';

/** dy/dt at a scalar time, nested and shaped like the state. */
export type VectorField<State = tf.Tensor> = (t: tf.Scalar, y: StateTensors<State>) => StateTensors<State>;

/** The options of {@link solveOde}. */
export interface SolveOdeOptions<State = tf.Tensor> extends TimeOptions, StepControlOptions {
  /** A tensor, or arrays and records of them. */
  y0: State;
  /** Default `dopri5`. Its steps adapt, unless `steps` or `stepSize` is given. */
  solver?: ButcherTableau;
  /** A scalar measure of the scaled error. Default the root mean square of all its entries. */
  norm?: (error: StateTensors<State>) => tf.Tensor;
  /** One number. The solve ends where it changes sign. */
  event?: (t: tf.Scalar, y: StateTensors<State>) => tf.Tensor;
}

/** A {@link Solution}, with its event if one was watched for. */
export interface OdeSolution<State = tf.Tensor> extends Solution<State> {
  /** Only with `event`: a bool scalar, and the time of `y`, which is `t1` if the event did not occur. */
  readonly event?: { readonly occurred: tf.Tensor; readonly time: tf.Tensor };
}

/** All that may change from one call to the next without a new plan. */
interface Inputs {
  readonly y0: Leaves;
  readonly interval: Interval;
  readonly stops?: tf.Tensor;
  readonly pace: { readonly steps: tf.Tensor } | { readonly control: Control };
}

interface Functions {
  readonly field: FlatField;
  readonly norm?: (error: Leaves) => tf.Tensor;
  readonly event?: (t: tf.Tensor, y: Leaves) => tf.Tensor;
}

const CALLER = 'solveOde';

const checkFault = faultCheck(CALLER);

function asScalar(name: string, value: unknown): tf.Tensor {
  if (value instanceof tf.Tensor && value.size === 1 && value.dtype === 'float32')
    return tf.reshape(value, []);
  throw new ThalwegError(
    `${CALLER}: ${name} must return one float32 number, got ${describeValue(value)}. ` +
      'Reduce over a batch, as with tf.min or tf.max.',
  );
}

function paceOf(
  solver: ButcherTableau,
  steps: number | undefined,
  adaptive: StepControlOptions,
): Inputs['pace'] {
  if (steps === undefined) {
    if (solver.errorWeights) return { control: controlOf(CALLER, adaptive) };
    throw new ThalwegError(
      `${CALLER}: this solver has no estimate of its error, so it needs steps or stepSize. ` +
        'Give one, or use an adaptive solver such as dopri5.',
    );
  }
  const unused = Object.entries(adaptive).find(([, value]) => value !== undefined);
  if (!unused) return { steps: int(steps) };
  throw new ThalwegError(
    `${CALLER}: ${unused[0]} controls adaptive steps, but steps or stepSize fixes them. Leave out one or the other.`,
  );
}

function integrate(
  tableau: ButcherTableau,
  { field, norm = rootMeanSquare, event }: Functions,
  { y0, interval, stops, pace }: Inputs,
): Outcome & Pick<OdeSolution, 'event'> {
  const problem = { field, interval, tableau };
  const stepper: Stepper =
    'steps' in pace ? fixedStepper(problem, pace.steps) : adaptiveStepper(problem, pace.control, norm);
  const watch: Watch | undefined = event && (({ progress, y }) => event(timeAt(interval, progress), y));
  const run = march(stepper, y0, { stops, watch });
  if (!watch) return outcomeOf(run.position, run.trajectory, checkFault(run.position, interval));

  const end = backToEvent(stepper, watch, run);
  const trajectory = run.trajectory?.map((rows, i) => {
    const isLate = tf.greater(stops as tf.Tensor, end.progress);
    return tf.where(tf.reshape(isLate, [-1, ...end.y[i].shape.map(() => 1)]), end.y[i], rows);
  });
  const check = checkFault(end, interval);
  const occurred = tf.logicalAnd(run.watched?.crossed as tf.Tensor, tf.cast(check, 'bool'));
  return {
    ...outcomeOf(end, trajectory, check),
    event: { occurred, time: tf.mul(timeAt(interval, end.progress), check) },
  };
}

/**
 * Solves dy/dt = field(t, y) from y(t0) = y0 to t1, as one compiled loop. The plan is used again for any field that
 * computes the same thing. The solve can be part of a compiled function, and can be differentiated with respect to
 * `y0`, `t0`, `t1` and whatever the field refers to. It throws if it fails, and says where.
 */
export function solveOde<State = tf.Tensor>(
  field: VectorField<State>,
  options: SolveOdeOptions<State>,
): OdeSolution<State> {
  const { y0, t0, t1, steps, stepSize, times, solver = dopri5, norm, event, ...others } = options ?? {};
  const { rtol, atol, maxSteps, safety, minFactor, maxFactor, maxStepSize, initialStepSize, ...rest } =
    others;
  requireNoOtherOptions(CALLER, rest);
  requireFunction(CALLER, {
    field,
    ...(norm !== undefined && { norm }),
    ...(event !== undefined && { event }),
  });
  requireTableau(CALLER, solver);
  const layout = layoutOf(CALLER, y0 as StateTensors<State>);
  const functions: Functions = {
    field: (t, y) => layout.match('the field', field(t as tf.Scalar, layout.rebuild(y))),
    norm: norm && ((error) => asScalar('norm', norm(layout.rebuild(error)))),
    event: event && ((t, y) => asScalar('event', event(t as tf.Scalar, layout.rebuild(y)))),
  };
  const probe = ({ interval, y0: y }: Inputs): unknown => [
    functions.field(interval.t0, y),
    functions.norm?.(y),
    functions.event?.(interval.t0, y),
  ];

  return scoped(() => {
    const interval = intervalOf(CALLER, options);
    const stops = stopsOf(CALLER, options);
    const pace = paceOf(solver, fixedStepsOf(CALLER, options), { ...others, ...(norm && { norm }) });
    const inputs: Inputs = { y0: layout.leaves, interval, stops: stops && tf.tensor1d(stops), pace };
    const name = JSON.stringify([CALLER, solver, Boolean(norm), Boolean(event)]);
    const outcome = callCompiled({ name, probe }, (given) => integrate(solver, functions, given), inputs);
    const solution = solutionOf<State>(CALLER, layout, outcome);
    return outcome.event ? Object.assign(solution, { event: outcome.event }) : solution;
  });
}
