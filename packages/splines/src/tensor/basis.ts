import * as tf from '@tensorflow/tfjs-core';
import { breakpoints, findSpan, type SplineBasis } from '../basis.js';

/** Up to this many intervals, comparing with every knot is quicker than bisection. */
const FEW_INTERVALS = 32;

/** The interval that each x is in, among those with these `starts`. Beyond the ends it is the nearest. */
function locate(starts: readonly number[], x: tf.Tensor): tf.Tensor {
  if (starts.length <= FEW_INTERVALS) {
    // No x reaches NaN, not even infinity.
    const reached = tf.greaterEqual(tf.expandDims(x, 1), tf.tensor1d(starts.with(0, Number.NaN)));
    return tf.sum(tf.cast(reached, 'int32'), 1);
  }
  const size = 2 ** Math.ceil(Math.log2(starts.length));
  const table = tf.tensor1d(Float32Array.from({ length: size }, (_, i) => starts[i] ?? Number.NaN));
  let found = tf.zeros(x.shape, 'int32');
  for (let step = size / 2; step >= 1; step /= 2) {
    const trial = tf.add(found, tf.scalar(step, 'int32'));
    found = tf.where(tf.greaterEqual(x, tf.gather(table, trial)), trial, found);
  }
  return found;
}

export interface LiveTensors {
  /** The index of the first live function at each point: int32 `[n]`. */
  readonly first: tf.Tensor;
  /** The live functions, or their derivatives of some order: `[n, degree + 1]`. */
  values(derivative: number): tf.Tensor;
}

/**
 * The recurrence of `basisValues` on the points `x`, of shape `[n]`. Knots are measured from the start of each interval
 * in float64, so that a short interval far from 0 keeps its digits.
 */
export function liveTensors(basis: SplineBasis, x: tf.Tensor): LiveTensors {
  const { degree, knots } = basis;
  const exactStarts = breakpoints(basis).slice(0, -1);
  const spans = exactStarts.map((start) => findSpan(basis, start));
  const starts = exactStarts.map(Math.fround);
  const interval = locate(starts, x);
  const lookUp = (width: number, entry: (span: number, r: number, start: number) => number): tf.Tensor => {
    const table = spans.flatMap((span, i) =>
      Array.from({ length: width }, (_, r) => entry(span, r, starts[i])),
    );
    return tf.gather(tf.tensor2d(table, [spans.length, width]), interval);
  };
  const local = tf.sub(
    tf.expandDims(x, 1),
    lookUp(1, (_span, _r, start) => start),
  );

  const known = new Map<string, tf.Tensor>();
  const values = (j: number, derivative: number): tf.Tensor => {
    const name = `${j} ${derivative}`;
    const result =
      known.get(name) ?? (j === 0 ? tf.fill(local.shape, derivative > 0 ? 0 : 1) : raise(j, derivative));
    known.set(name, result);
    return result;
  };
  const raise = (j: number, derivative: number): tf.Tensor => {
    const inverseWidths = lookUp(j, (span, r) => 1 / (knots[span + 1 + r] - knots[span + 1 - j + r]));
    const scaled = tf.mul(values(j - 1, Math.max(derivative - 1, 0)), inverseWidths);
    const knotsFrom = (shift: number): tf.Tensor =>
      lookUp(j, (span, r, start) => knots[span + shift + r] - start);
    const [before, after] =
      derivative > 0 ? [-j, j] : [tf.sub(knotsFrom(1), local), tf.sub(local, knotsFrom(1 - j))];
    const zero = tf.zeros(local.shape);
    return tf.add(tf.concat([tf.mul(scaled, before), zero], 1), tf.concat([zero, tf.mul(scaled, after)], 1));
  };
  const firsts = spans.map((span) => span - degree);
  return {
    first: tf.gather(tf.tensor1d(firsts, 'int32'), interval),
    values: (derivative) => values(degree, derivative),
  };
}
