// B-splines on even knots are shifts of one function, so they need no recursion.
import * as tf from '@tensorflow/tfjs-core';

import { ThalwegError } from '@thalweg/core';
import { requireCount, requireFinite } from '@thalweg/core/internal';
import { CUBIC_SPLINE_KERNEL, type CubicSplineAttrs, canFuse } from '@thalweg/engine/internal';

import { describe } from '../gradients/describe.js';
import { runKernel } from '../gradients/rules/rule.js';
import { isRecording } from '../gradients/tape.js';
import { isTensor } from '../tree.js';

function factorial(n: number): number {
  return n < 2 ? 1 : n * factorial(n - 1);
}

/** The m-th derivative of B(s) = Σᵢ (−1)ⁱ C(k + 1, i) ((k + 1)/2 − i − |s|)₊ᵏ / k! at s = x − peak, up to the degree k. */
function definition(x: tf.Tensor, peak: number, degree: number, order: number): tf.Tensor {
  const power = degree - order;
  const isOdd = order % 2 === 1;
  // A slope starts from −s, which gives it its sign. It then shares no steps with the value, so a plan computes them
  // again, which is much cheaper than keeping four arrays for each term until the backward pass.
  const offset = isOdd ? tf.sub(peak, x) : tf.sub(x, peak);
  const distance = tf.abs(offset);
  const pieces = Array.from({ length: Math.floor(degree / 2) + 1 }, (_, i) => {
    const choices = factorial(degree + 1) / (factorial(i) * factorial(degree + 1 - i));
    const reach = tf.sub((degree + 1) / 2 - i, distance);
    const piece = power === 0 ? tf.step(reach) : tf.pow(tf.relu(reach), power);
    return tf.mul(piece, ((-1) ** i * choices) / factorial(power));
  });
  const sum = pieces.reduce((total, piece) => tf.add(total, piece));
  return isOdd ? tf.mul(sum, tf.sign(offset)) : sum;
}

/** Each derivative has its own formula, which is right at the peak too, where |s| has a kink and B has none. */
function derivative(x: tf.Tensor, peak: number, degree: number, order: number): tf.Tensor {
  if (order > degree) return tf.zerosLike(x);
  const attrs: CubicSplineAttrs = { peak, isSlope: order === 1 };
  const evaluate = (): tf.Tensor =>
    canFuse() && degree === 3 && order <= 1 && x.size > 0 && x.rank <= 6
      ? runKernel(CUBIC_SPLINE_KERNEL, { x }, attrs)
      : definition(x, peak, degree, order);
  if (!isRecording()) return evaluate();
  return tf.customGrad((_, save) => {
    (save as tf.GradSaveFunc)([x]);
    return {
      value: evaluate(),
      gradFunc: (dy, [at]) => tf.mul(dy, derivative(at, peak, degree, order + 1)),
    };
  })(x);
}

/**
 * At each element of `x`, the B-spline of this degree that has its knots 1 apart and its greatest value at `peak`. On
 * the engine the cubic one and its slope are one element-wise operation each.
 */
export function cardinalSpline(x: tf.Tensor, peak: number, degree: number): tf.Tensor {
  if (!(isTensor(x) && x.dtype === 'float32'))
    throw new ThalwegError(`cardinalSpline: expected a float32 tensor, got ${describe(x)}.`);
  requireFinite('cardinalSpline', { peak });
  requireCount('cardinalSpline', { degree });
  return tf.tidy(() => derivative(x, peak, degree, 0));
}
