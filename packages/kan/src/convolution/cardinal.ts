// B-splines on even knots are shifts of one function, so they need no recursion.
import * as tf from '@tensorflow/tfjs-core';
import { isDifferentiating } from '@thalweg/tensor';
import { positions } from '../lists.js';

function factorial(n: number): number {
  return n < 2 ? 1 : n * factorial(n - 1);
}

/** The m-th derivative of B(s) = Σᵢ (−1)ⁱ C(k + 1, i) ((k + 1)/2 − i − |s|)₊ᵏ / k! at s = x − peak, up to the degree k. */
function formula(x: tf.Tensor, peak: number, degree: number, order: number): tf.Tensor {
  const power = degree - order;
  const isOdd = order % 2 === 1;
  // A slope starts from −s, which gives it its sign. It then shares no steps with the value, so a plan computes them
  // again, which is much cheaper than keeping four arrays for each term until the backward pass.
  const offset = isOdd ? tf.sub(peak, x) : tf.sub(x, peak);
  const distance = tf.abs(offset);
  const pieces = positions(Math.floor(degree / 2) + 1).map((i) => {
    const choices = factorial(degree + 1) / (factorial(i) * factorial(degree + 1 - i));
    const reach = tf.sub((degree + 1) / 2 - i, distance);
    const piece = power === 0 ? tf.step(reach) : tf.pow(tf.relu(reach), power);
    return tf.mul(piece, ((-1) ** i * choices) / factorial(power));
  });
  const sum = pieces.reduce((total, piece) => tf.add(total, piece));
  return isOdd ? tf.mul(sum, tf.sign(offset)) : sum;
}

/**
 * The B-spline of this degree with knots 1 apart and this peak, or one of its derivatives. They have their own
 * formulas, which are shorter than the chain rule's, and right at the peak, where |s| has a kink and B has none.
 */
export function cardinalSpline(x: tf.Tensor, peak: number, degree: number, order = 0): tf.Tensor {
  if (order > degree) return tf.zerosLike(x);
  if (!isDifferentiating()) return formula(x, peak, degree, order);
  return tf.customGrad((_, save) => {
    (save as tf.GradSaveFunc)([x]);
    return {
      value: formula(x, peak, degree, order),
      gradFunc: (dy, [at]) => tf.mul(dy, cardinalSpline(at, peak, degree, order + 1)),
    };
  })(x);
}
