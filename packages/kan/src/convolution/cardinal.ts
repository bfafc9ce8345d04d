// B-splines on even knots are shifts of one function, so they need no recursion.
import * as tf from '@tensorflow/tfjs-core';
import { isDifferentiating } from '@thalweg/tensor';
import { positions } from '../lists.js';

function factorial(n: number): number {
  return n < 2 ? 1 : n * factorial(n - 1);
}

/** The m-th derivative of B(s) = Σᵢ (−1)ⁱ C(k + 1, i) ((k + 1)/2 − i − |s|)₊ᵏ / k!, for m up to the degree k. */
function formula(s: tf.Tensor, degree: number, order: number): tf.Tensor {
  const power = degree - order;
  const distance = tf.abs(s);
  const pieces = positions(Math.floor(degree / 2) + 1).map((i) => {
    const choices = factorial(degree + 1) / (factorial(i) * factorial(degree + 1 - i));
    const reach = tf.sub((degree + 1) / 2 - i, distance);
    const piece = power === 0 ? tf.step(reach) : tf.pow(tf.relu(reach), power);
    return tf.mul(piece, ((-1) ** (i + order) * choices) / factorial(power));
  });
  const sum = pieces.reduce((total, piece) => tf.add(total, piece));
  return order % 2 === 0 ? sum : tf.mul(sum, tf.sign(s));
}

/**
 * The B-spline of this degree with knots 1 apart and its peak at 0, or one of its derivatives. They have their own
 * formulas, which are shorter than the chain rule's, and right at the peak, where |s| has a kink and B has none.
 */
export function cardinalSpline(s: tf.Tensor, degree: number, order = 0): tf.Tensor {
  if (order > degree) return tf.zerosLike(s);
  if (!isDifferentiating()) return formula(s, degree, order);
  return tf.customGrad((_, save) => {
    (save as tf.GradSaveFunc)([s]);
    return {
      value: formula(s, degree, order),
      gradFunc: (dy, [at]) => tf.mul(dy, cardinalSpline(at, degree, order + 1)),
    };
  })(s);
}
