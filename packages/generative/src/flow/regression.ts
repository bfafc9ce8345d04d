import * as tf from '@tensorflow/tfjs-core';
import type { Key } from '@thalweg/core';
import { requireFunction, requireOneOf } from '@thalweg/core/internal';
import { normal, uniform } from '@thalweg/tensor';
import { checkedResult, perRow } from '@thalweg/tensor/internal';
import type { Coefficient } from './interpolant.js';
import type { TimeSpan } from './span.js';

/** Draws numbers from 0 to 1, of the given shape. */
export type TimeDraw = (key: Key, shape: readonly number[]) => tf.Tensor;

const TIME_DRAWS = {
  uniform,
  logitNormal: (key, shape) => tf.sigmoid(normal(key, shape)),
  late: (key, shape) => tf.sqrt(uniform(key, shape)),
} satisfies Record<string, TimeDraw>;

/** Which times a flow's loss draws, and how it weighs them. */
export interface FlowLossOptions {
  /**
   * How training times are drawn, before they are scaled to the span. `logitNormal` favours the middle, and `late`,
   * with the density 2t, the fine detail near the data. Default `uniform`.
   */
  times?: 'uniform' | 'logitNormal' | 'late' | TimeDraw;
  /** The weight of a row in the loss, by its time. Default 1. */
  weight?: Coefficient;
}

export interface Regression {
  drawTimes(key: Key, rows: number): tf.Tensor;
  /** The weighted mean of the squares. */
  lossOf(residual: tf.Tensor, time: tf.Tensor): tf.Scalar;
}

/** 1 until the cutoff, then straight down to 0 at t = 1, and 0 after. */
export function fadeFrom(cutoff: number): Coefficient {
  return (t) => tf.clipByValue(tf.div(tf.sub(1, t), 1 - cutoff), 0, 1);
}

/** Least squares at random times, which is how every model on a path learns. */
export function regression(
  caller: string,
  span: TimeSpan,
  { times = 'uniform', weight }: FlowLossOptions,
): Regression {
  if (typeof times !== 'function') requireOneOf(Object.keys(TIME_DRAWS))(caller, { times });
  if (weight !== undefined) requireFunction(caller, { weight });
  const draw = typeof times === 'function' ? times : TIME_DRAWS[times];
  return {
    drawTimes: (key, rows) =>
      tf.add(
        span.start,
        tf.mul(span.end - span.start, checkedResult(caller, 'times', draw(key, [rows]), [rows])),
      ),
    lossOf(residual, time) {
      const squares = tf.square(residual);
      if (!weight) return tf.mean(squares);
      return tf.mean(
        tf.mul(perRow(checkedResult(caller, 'weight', weight(time), time.shape), squares), squares),
      );
    },
  };
}
