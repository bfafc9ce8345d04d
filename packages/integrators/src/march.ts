import * as tf from '@tensorflow/tfjs-core';
import { checkpointedScan, checkpointedWhileLoop, stopGradient, withoutGradient } from '@thalweg/tensor';
import { allFinite, choose, type Leaves } from './state.js';

export interface Point {
  /** From 0 at t0 to 1 at t1. */
  readonly progress: tf.Tensor;
  readonly y: Leaves;
}

/** Why a solve cannot go on. */
export const FAULTS = { none: 0, notFinite: 1, outOfSteps: 2, stepTooSmall: 3, notConverged: 4 } as const;

/** Where a solve stands. Counts are int32 scalars. */
export interface Position<Memory = unknown> extends Point {
  readonly accepted: tf.Tensor;
  readonly rejected: tf.Tensor;
  readonly evaluations: tf.Tensor;
  readonly fault: tf.Tensor;
  /** What the stepper keeps from one step to the next. */
  readonly memory: Memory;
}

export interface Stepper<Memory = unknown> {
  start(y0: Leaves): Position<Memory>;
  /** Tries one step. If it is rejected, the progress and the state stay as they were. */
  attempt(position: Position<Memory>): Position<Memory>;
  /** The state part of the way through the step that went from `before` to `after`. */
  within(before: Point, after: Point, progress: tf.Tensor): Leaves;
  /** The calls of the field that `within` makes. */
  readonly withinCost: number;
}

/** A scalar whose change of sign ends the solve. */
export type Watch = (point: Point) => tf.Tensor;

/** The sign of the event's function, and whether the last step changed it. */
interface Watched {
  readonly sign: tf.Tensor;
  readonly crossed: tf.Tensor;
}

export interface March<Memory> {
  readonly position: Position<Memory>;
  /** Where the last accepted step began. It is kept only for output times and events. */
  readonly before?: Point;
  readonly watched?: Watched;
}

export function int(value: number): tf.Tensor {
  return tf.scalar(value, 'int32');
}

export function faultIf(
  condition: tf.Tensor,
  fault: number,
  otherwise: tf.Tensor = int(FAULTS.none),
): tf.Tensor {
  return tf.where(condition, int(fault), otherwise);
}

export function startAt<Memory>(y: Leaves, memory: Memory, evaluations = 0): Position<Memory> {
  const counts = { accepted: int(0), rejected: int(0), evaluations: int(evaluations) };
  return { progress: tf.scalar(0), y, ...counts, fault: int(FAULTS.none), memory };
}

/** What one step gives: the new state, the calls of the field that it made, and any fault besides a state that is not finite. */
export interface Move<Memory = never> {
  readonly y: Leaves;
  /** By default it stays as it was. */
  readonly memory?: Memory;
  readonly evaluations: tf.Tensor;
  readonly fault?: tf.Tensor;
}

/** The `start` and `attempt` of a stepper that takes `steps` equal steps. */
export function equalSteps<Memory>(
  steps: tf.Tensor,
  firstMemory: (y0: Leaves) => Memory,
  move: (from: Position<Memory>, to: tf.Tensor) => Move<Memory>,
): Pick<Stepper<Memory>, 'start' | 'attempt'> {
  return {
    start: (y0) => startAt(y0, firstMemory(y0)),
    attempt(position) {
      const accepted = tf.add(position.accepted, int(1));
      const progress = tf.div(tf.cast(accepted, 'float32'), tf.cast(steps, 'float32'));
      const { y, evaluations, fault, memory = position.memory } = move(position, progress);
      return {
        ...position,
        progress,
        y,
        memory,
        accepted,
        evaluations: tf.add(position.evaluations, evaluations),
        fault: withoutGradient(() =>
          tf.where(allFinite(y), fault ?? int(FAULTS.none), int(FAULTS.notFinite)),
        ),
      };
    },
  };
}

/** A function that starts at 0 has not crossed it by leaving it. */
function compare(earlier: tf.Tensor, sign: tf.Tensor): Watched {
  return { sign, crossed: tf.logicalAnd(tf.notEqual(earlier, 0), tf.notEqual(sign, earlier)) };
}

/**
 * Steps from t0 until t1, a fault or an event. `stops` are the progresses at which to keep the state; they do not
 * change the steps.
 */
export function march<Memory>(
  stepper: Stepper<Memory>,
  y0: Leaves,
  { stops, watch }: { stops?: tf.Tensor; watch?: Watch },
): March<Memory> & { trajectory?: Leaves } {
  const signAt = (point: Point): tf.Tensor =>
    withoutGradient(() => {
      const value = (watch as Watch)(point);
      return tf.where(tf.isNaN(value), value, tf.sign(value));
    });

  const step = ({ position: old, before, watched }: March<Memory>): March<Memory> => {
    const position = stepper.attempt(old);
    const hasMoved = tf.greater(position.accepted, old.accepted);
    const sign = watched && signAt(position);
    return {
      position: sign
        ? { ...position, fault: faultIf(tf.isNaN(sign), FAULTS.notFinite, position.fault) }
        : position,
      before: before && {
        progress: tf.where(hasMoved, old.progress, before.progress),
        y: choose(hasMoved, old.y, before.y),
      },
      watched: watched && sign && compare(watched.sign, sign),
    };
  };
  const until = (stop: tf.Tensor, from: March<Memory>): March<Memory> => {
    const goesOn = ({ position: { progress, fault }, watched }: March<Memory>): tf.Tensor => {
      const canGo = tf.logicalAnd(tf.less(progress, stop), tf.equal(fault, int(FAULTS.none)));
      return watched ? tf.logicalAnd(canGo, tf.logicalNot(watched.crossed)) : canGo;
    };
    return checkpointedWhileLoop(goesOn, step, from);
  };

  const position = stepper.start(y0);
  const start: March<Memory> = {
    position,
    before: stops || watch ? { progress: position.progress, y: y0 } : undefined,
    watched: watch && { sign: signAt(position), crossed: tf.scalar(false) },
  };
  if (!stops) return until(tf.scalar(1), start);

  // The end is one more stop, so that the plan holds the stepping loop once.
  const all = tf.concat([stops, tf.ones([1])]);
  const visit = (from: March<Memory>, index: tf.Tensor): { state: March<Memory>; output: Leaves } => {
    const stop = stopGradient(tf.reshape(tf.gather(all, tf.reshape(index, [1])), []));
    const reached = until(stop, from);
    const { position: at, before } = reached;
    const inside = stepper.within(before as Point, at, tf.minimum(stop, at.progress));
    const evaluations = tf.add(at.evaluations, int(stepper.withinCost));
    return {
      state: { ...reached, position: { ...at, evaluations } },
      output: choose(tf.less(stop, at.progress), inside, at.y),
    };
  };
  const { state, outputs } = checkpointedScan(visit, start, { length: all.size });
  return { ...state, trajectory: outputs.map((rows) => tf.slice(rows, 0, stops.size)) };
}
