import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { requireNonNegative, requirePositive } from '@thalweg/core/internal';
import { stopGradient, withoutGradient } from '@thalweg/tensor';
import { isDifferentiating } from '@thalweg/tensor/internal';
import { requireStepCount, timeAt } from './interval.js';
import { FAULTS, faultIf, int, type Position, type Stepper, startAt } from './march.js';
import { type Problem, type Stages, shorterSteps, takeStep } from './runge-kutta.js';
import { allFinite, choose, type Leaves, moved, weightedSum } from './state.js';
import { isFsal } from './tableau.js';

/** How an adaptive solver chooses its steps. */
export interface StepControlOptions {
  /** A step is accepted if the norm of error / (atol + rtol · max(|y|, |y_new|)) is at most 1. Default 0.001. */
  rtol?: number;
  /** Default 1e-6. */
  atol?: number;
  /** The most steps to try, accepted and rejected. Default 10,000. */
  maxSteps?: number;
  /** The next step is this one times safety · norm^(−1/order). Default 0.9. */
  safety?: number;
  /** The least that a step is multiplied by. Default 0.2. */
  minFactor?: number;
  /** The most that a step is multiplied by. Default 10. */
  maxFactor?: number;
  /** Default no limit. */
  maxStepSize?: number;
  /** The first step to try. By default it is estimated from the field. */
  initialStepSize?: number;
}

/** As tensors, so that other values need no other plan. */
export type Control = Readonly<
  Record<Exclude<keyof StepControlOptions, 'initialStepSize'>, tf.Tensor> & { initialStepSize?: tf.Tensor }
>;

interface Memory {
  /** The step to try next, as a share of the interval. */
  readonly share: tf.Tensor;
  readonly wasRejected: tf.Tensor;
  /** The slope at the current point, if the method's last stage gives it. */
  readonly slope?: Leaves;
}

type Norm = (scaled: Leaves) => tf.Tensor;

export function controlOf(caller: string, options: StepControlOptions): Control {
  const {
    rtol = 1e-3,
    atol = 1e-6,
    maxSteps = 10_000,
    safety = 0.9,
    minFactor = 0.2,
    maxFactor = 10,
  } = options;
  const { maxStepSize = Infinity, initialStepSize } = options;
  requireNonNegative(caller, { rtol });
  requirePositive(caller, { atol, safety, minFactor, maxFactor });
  requireStepCount(caller, 'maxSteps', maxSteps);
  if (maxStepSize !== Infinity) requirePositive(caller, { maxStepSize });
  if (initialStepSize !== undefined) requirePositive(caller, { initialStepSize });
  for (const [name, value] of Object.entries({ safety, minFactor })) {
    if (value >= 1)
      throw new ThalwegError(`${caller}: ${name} must be below 1, so that steps can shrink, got ${value}.`);
  }
  if (maxFactor < 1) throw new ThalwegError(`${caller}: maxFactor must be 1 or more, got ${maxFactor}.`);
  return {
    rtol: tf.scalar(rtol),
    atol: tf.scalar(atol),
    maxSteps: int(maxSteps),
    safety: tf.scalar(safety),
    minFactor: tf.scalar(minFactor),
    maxFactor: tf.scalar(maxFactor),
    maxStepSize: tf.scalar(maxStepSize),
    initialStepSize: initialStepSize === undefined ? undefined : tf.scalar(initialStepSize),
  };
}

/** The first step of Hairer, Nørsett and Wanner, from the sizes of y, y′ and y″. It costs one call of the field. */
function firstStepSize(
  problem: Problem,
  { atol, rtol }: Control,
  norm: Norm,
  y: Leaves,
  slope: Leaves,
): tf.Tensor {
  const { field, interval, tableau } = problem;
  const sizeOf = (x: Leaves): tf.Tensor =>
    norm(x.map((leaf, i) => tf.div(leaf, tf.add(atol, tf.mul(rtol, tf.abs(y[i]))))));
  const [size, speed, length] = [sizeOf(y), sizeOf(slope), tf.abs(interval.span)];
  const isSmall = tf.less(tf.minimum(size, speed), 1e-5);
  const trial = tf.minimum(tf.where(isSmall, 1e-6, tf.mul(0.01, tf.div(size, speed))), length);
  const share = tf.where(tf.less(trial, length), tf.div(trial, length), 1);
  const ahead = field(timeAt(interval, share), moved(y, tf.mul(share, interval.span), slope));
  const rate = tf.maximum(speed, tf.div(sizeOf(weightedSum([1, -1], [ahead, slope])), trial));
  const fitted = tf.pow(tf.div(0.01, rate), 1 / tableau.order);
  const guess = tf.where(tf.lessEqual(rate, 1e-15), tf.maximum(1e-6, tf.mul(1e-3, trial)), fitted);
  const chosen = tf.minimum(tf.mul(100, trial), guess);
  return tf.where(tf.greater(chosen, 0), chosen, tf.mul(1e-6, length));
}

/** Steps whose size follows the embedded estimate of the error. A gradient treats the sizes as constants. */
export function adaptiveStepper(problem: Problem, control: Control, norm: Norm): Stepper<Memory> {
  const { field, interval, tableau } = problem;
  const { atol, rtol, safety, minFactor, maxFactor, maxStepSize, maxSteps, initialStepSize } = control;
  const reusesSlope = isFsal(tableau);
  const count = tableau.a.length;

  /** In an empty interval, any step is the whole of it. */
  const shareOf = (stepSize: tf.Tensor): tf.Tensor =>
    tf.where(tf.equal(interval.span, 0), 1, tf.div(stepSize, tf.abs(interval.span)));
  const stepTo = (from: Position<Memory>, to: tf.Tensor): Stages =>
    takeStep(problem, from, to, { count, first: from.memory.slope });

  const judge = (from: Position<Memory>) => {
    const { progress, memory } = from;
    const share = tf.minimum(memory.share, shareOf(maxStepSize));
    const to = tf.minimum(tf.add(progress, share), 1);
    const stages = stepTo(from, to);
    const scaled = weightedSum(tableau.errorWeights as number[], stages.slopes).map((error, i) => {
      const size = tf.maximum(tf.abs(from.y[i]), tf.abs(stages.y[i]));
      return tf.div(tf.mul(stages.h, error), tf.add(atol, tf.mul(rtol, size)));
    });
    const error = norm(scaled);
    const isSound = tf.logicalAnd(allFinite(stages.y), tf.logicalNot(tf.isNaN(error)));
    const isAccepted = tf.logicalAnd(isSound, tf.lessEqual(error, 1));
    const wanted = tf.mul(safety, tf.pow(error, -1 / tableau.order));
    // A step does not grow straight after a rejection, and one without an estimate shrinks as far as it may.
    const bounded = tf.minimum(tf.maximum(wanted, minFactor), tf.where(memory.wasRejected, 1, maxFactor));
    const next = tf.mul(tf.minimum(share, tf.sub(1, progress)), tf.where(isSound, bounded, minFactor));
    return { to, stages, isSound, isAccepted, next };
  };

  return {
    ...shorterSteps(problem),
    start(y0) {
      const slope = reusesSlope || !initialStepSize ? field(tf.clone(interval.t0), y0) : undefined;
      const share = withoutGradient(() =>
        shareOf(initialStepSize ?? firstStepSize(problem, control, norm, y0, slope as Leaves)),
      );
      const memory = { share, wasRejected: tf.scalar(false), slope: reusesSlope ? slope : undefined };
      return startAt(y0, memory, (slope ? 1 : 0) + (initialStepSize ? 0 : 1));
    },
    attempt(from) {
      const { to, stages, isSound, isAccepted, next } = withoutGradient(() => judge(from));
      const progress = stopGradient(tf.where(isAccepted, to, from.progress));
      // A rejected step may hold NaN, which a gradient of 0 would not cancel, so one of length 0 is recorded for it.
      const { y, slopes } = isDifferentiating() ? stepTo(from, progress) : stages;
      const accepted = tf.add(from.accepted, tf.cast(isAccepted, 'int32'));
      const rejected = tf.add(from.rejected, tf.cast(tf.logicalNot(isAccepted), 'int32'));

      const isSpent = tf.greaterEqual(tf.add(accepted, rejected), maxSteps);
      const isStuck = tf.logicalNot(tf.greater(tf.add(progress, next), progress));
      const stuck = tf.where(isSound, int(FAULTS.stepTooSmall), int(FAULTS.notFinite));
      const fault = tf.where(isStuck, stuck, faultIf(isSpent, FAULTS.outOfSteps));
      const { slope } = from.memory;
      return {
        progress,
        y: choose(isAccepted, y, from.y),
        accepted,
        rejected,
        evaluations: tf.add(from.evaluations, int(reusesSlope ? count - 1 : count)),
        fault: tf.where(tf.equal(progress, 1), int(FAULTS.none), fault),
        memory: {
          share: next,
          wasRejected: tf.logicalNot(isAccepted),
          slope: slope && choose(isAccepted, slopes[count - 1], slope),
        },
      };
    },
  };
}
