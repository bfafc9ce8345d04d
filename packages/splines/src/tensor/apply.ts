import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { requireNoOtherOptions } from '@thalweg/core/internal';
import { describeValue } from '@thalweg/tensor/internal';
import type { SplineBasis } from '../basis.js';
import { derivativeOrders, type EvaluateOptions, quotientRule } from '../derivatives.js';
import { coefficientCount, liveOffsets, requireBases, strides } from '../spline.js';
import { liveTensors } from './basis.js';

/** A spline whose coefficients and weights are tensors. */
export interface SplineTensors {
  readonly bases: readonly SplineBasis[];
  /** `[controlPoints, width]`, with the first direction changing fastest. */
  readonly coefficients: tf.Tensor;
  /** `[controlPoints]`, all positive. */
  readonly weights?: tf.Tensor;
}

function requireTensor(
  caller: string,
  name: string,
  value: unknown,
  shape: string,
  fits: (shape: number[]) => boolean,
): void {
  if (value instanceof tf.Tensor && value.dtype === 'float32' && fits(value.shape)) return;
  throw new ThalwegError(
    `${caller}: expected ${name} as a float32 tensor of shape ${shape}, got ${describeValue(value)}.`,
  );
}

/** The spline at `points` of shape `[n, directions]`. It reads only the live control points of each. */
function evaluate(
  { bases, coefficients, weights }: SplineTensors,
  points: tf.Tensor,
  orders: number[],
): tf.Tensor {
  const [count] = points.shape;
  const live = tf.unstack(points, 1).map((x, direction) => liveTensors(bases[direction], x));
  const first = strides(bases)
    .map((stride, direction) => tf.mul(live[direction].first, tf.scalar(stride, 'int32')))
    .reduce((sum, term) => tf.add(sum, term));
  const indices = tf.add(tf.expandDims(first, 1), tf.tensor1d(liveOffsets(bases), 'int32'));
  const rows = tf.gather(coefficients, indices);

  const products = (k: readonly number[]): tf.Tensor =>
    live
      .map(({ values }, direction) => values(k[direction]))
      .reduce((inner, outer) =>
        tf.reshape(tf.mul(tf.expandDims(outer, 2), tf.expandDims(inner, 1)), [count, -1]),
      );
  const combine = (shares: tf.Tensor): tf.Tensor => tf.sum(tf.mul(tf.expandDims(shares, 2), rows), 1);
  if (!weights) return combine(products(orders));

  const liveWeights = tf.gather(weights, indices);
  return quotientRule(orders)<tf.Tensor>({
    parts: (k) => {
      const shares = tf.mul(products(k), liveWeights);
      return [combine(shares), tf.sum(shares, 1, true)];
    },
    subtractProduct: (x, factor, w, s) => tf.sub(x, tf.mul(tf.mul(factor, w), s)),
    divide: tf.div,
  });
}

/** {@link applySpline}, with errors in the name of `caller`. */
export function applyAs(
  caller: string,
  spline: SplineTensors,
  points: tf.Tensor,
  options: EvaluateOptions,
): tf.Tensor {
  const { bases, coefficients, weights, ...rest } = { ...spline };
  requireBases(caller, bases);
  requireNoOtherOptions(caller, rest);
  const orders = derivativeOrders(caller, bases.length, options);
  const size = coefficientCount(bases);
  requireTensor(
    caller,
    'coefficients',
    coefficients,
    `[${size}, width]`,
    (shape) => shape.length === 2 && shape[0] === size,
  );
  if (weights !== undefined)
    requireTensor(caller, 'weights', weights, `[${size}]`, (shape) => tf.util.arraysEqual(shape, [size]));
  requireTensor(caller, 'points', points, `[..., ${bases.length}]`, (shape) => shape.at(-1) === bases.length);

  const shape = points.shape.with(-1, coefficients.shape[1] as number);
  if (points.size === 0) return tf.zeros(shape);
  return tf.tidy(() => tf.reshape(evaluate(spline, tf.reshape(points, [-1, bases.length]), orders), shape));
}

/**
 * `evaluateSpline` in tensor ops: maps points `[..., directions]` to `[..., width]`. It compiles, and can be
 * differentiated to any order in the points, the coefficients and the weights.
 */
export function applySpline(
  spline: SplineTensors,
  points: tf.Tensor,
  options: EvaluateOptions = {},
): tf.Tensor {
  return applyAs('applySpline', spline, points, options);
}
