import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError, type VectorLike } from '@thalweg/core';
import { requirePositive, requirePositiveCount, toArrays } from '@thalweg/core/internal';
import { describeValue } from '@thalweg/tensor/internal';

/**
 * Solvers count their progress u from 0 to 1, with t = (1 − u) t0 + u t1. So they always go forwards, end on t1
 * exactly, and lose no precision to a large t0.
 */
export interface Interval {
  readonly t0: tf.Tensor;
  readonly t1: tf.Tensor;
  /** t1 − t0. */
  readonly span: tf.Tensor;
}

/** The span of a solve, its steps, and the times to record. */
export interface TimeOptions {
  /** A number, or a scalar tensor, which can be differentiated or be an argument of a compiled function. */
  t0: number | tf.Tensor;
  /** It may come before `t0`. */
  t1: number | tf.Tensor;
  /** Take this many equal steps. */
  steps?: number;
  /** Take the fewest equal steps that are no longer than this. */
  stepSize?: number;
  /** Times at which to keep the state, in order from `t0` to `t1`. */
  times?: VectorLike;
}

/** Beyond this, float32 cannot tell the ends of a step apart. */
export const MAX_STEPS = 2 ** 24;

export function between(from: tf.Tensor, to: tf.Tensor, share: tf.Tensor | number): tf.Tensor {
  return tf.add(tf.mul(tf.sub(1, share), from), tf.mul(share, to));
}

export function timeAt({ t0, t1 }: Interval, progress: tf.Tensor): tf.Tensor {
  return between(t0, t1, progress);
}

export function intervalOf(caller: string, { t0, t1 }: TimeOptions): Interval {
  const scalar = (name: string, value: unknown): tf.Tensor => {
    if (typeof value === 'number' && Number.isFinite(Math.fround(value))) return tf.scalar(value);
    if (value instanceof tf.Tensor && value.rank === 0 && value.dtype === 'float32') return value;
    throw new ThalwegError(
      `${caller}: ${name} must be a finite number or a float32 scalar, ` +
        `got ${typeof value === 'number' ? value : describeValue(value)}.`,
    );
  };
  const ends = { t0: scalar('t0', t0), t1: scalar('t1', t1) };
  const areNumbers = typeof t0 === 'number' && typeof t1 === 'number';
  return { ...ends, span: areNumbers ? scalar('t1 − t0', t1 - t0) : tf.sub(ends.t1, ends.t0) };
}

function numericEnds(caller: string, option: string, { t0, t1 }: TimeOptions): [number, number] {
  if (typeof t0 === 'number' && typeof t1 === 'number') return [t0, t1];
  throw new ThalwegError(`${caller}: with ${option}, t0 and t1 must be numbers, got a tensor.`);
}

export function requireStepCount(caller: string, name: string, count: number): void {
  requirePositiveCount(caller, { [name]: count });
  if (count > MAX_STEPS) {
    throw new ThalwegError(
      `${caller}: ${name} can be at most ${MAX_STEPS}, got ${count}. Solve in several parts.`,
    );
  }
}

/** The number of equal steps that was asked for, if any. */
export function fixedStepsOf(caller: string, options: TimeOptions): number | undefined {
  const { steps, stepSize } = options;
  if (stepSize === undefined) {
    if (steps !== undefined) requireStepCount(caller, 'steps', steps);
    return steps;
  }
  if (steps !== undefined) throw new ThalwegError(`${caller}: give steps or stepSize, not both.`);
  requirePositive(caller, { stepSize });
  const [t0, t1] = numericEnds(caller, 'stepSize', options);
  // The allowance keeps 0.07 / 0.01 = 7.000000000000001 at 7 steps.
  const count = Math.max(1, Math.ceil(Math.abs(t1 - t0) / stepSize - 1e-6));
  requireStepCount(caller, 'the number of steps of that stepSize', count);
  return count;
}

/** The progress at each of the `times`, if there are any. */
export function stopsOf(caller: string, options: TimeOptions): number[] | undefined {
  const times = toArrays(options.times);
  if (times === undefined) return undefined;
  const [t0, t1] = numericEnds(caller, 'times', options);
  if (!Array.isArray(times) || times.length === 0) {
    throw new ThalwegError(
      `${caller}: times must be an array of one or more numbers, got ${describeValue(options.times)}.`,
    );
  }
  const direction = t1 < t0 ? -1 : 1;
  // Enough for the rounding in a list such as i × 0.1, in float32 too.
  const slack = 1e-6 * Math.abs(t1 - t0);
  return Array.from(times, (time, i) => {
    const earlier = i === 0 ? t0 : times[i - 1];
    if (
      typeof time === 'number' &&
      direction * (time - earlier) >= -slack &&
      direction * (t1 - time) >= -slack
    ) {
      return t0 === t1 ? 0 : Math.min(1, Math.max(0, (time - t0) / (t1 - t0)));
    }
    throw new ThalwegError(
      `${caller}: times must run in order from t0 = ${t0} to t1 = ${t1}, but times[${i}] is ${time}, after ${earlier}.`,
    );
  });
}
