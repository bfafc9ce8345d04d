import * as tf from '@tensorflow/tfjs-core';
import { isDifferentiating } from '@thalweg/tensor/internal';

/** x σ(x) and its first three derivatives, from x, s = σ(x) and its slope d = s (1 − s). */
const FORMULAS: readonly ((x: tf.Tensor, s: tf.Tensor, d: tf.Tensor) => tf.Tensor)[] = [
  (x, s) => tf.mul(x, s),
  (x, s, d) => tf.add(s, tf.mul(x, d)),
  (x, s, d) => tf.mul(d, tf.add(2, tf.mul(x, tf.sub(1, tf.mul(2, s))))),
  (x, s, d) => tf.mul(d, tf.add(tf.sub(3, tf.mul(6, s)), tf.mul(x, tf.sub(1, tf.mul(6, d))))),
];

function derivative(order: number, x: tf.Tensor): tf.Tensor {
  const evaluate = (): tf.Tensor => {
    const s = tf.sigmoid(x);
    return FORMULAS[order](x, s, order > 0 ? tf.mul(s, tf.sub(1, s)) : s);
  };
  // The last formula is differentiated like any other.
  if (order === FORMULAS.length - 1 || !isDifferentiating()) return evaluate();
  return tf.customGrad((_, save) => {
    (save as tf.GradSaveFunc)([x]);
    return { value: evaluate(), gradFunc: (dy, [at]) => tf.mul(dy, derivative(order + 1, at)) };
  })(x);
}

/**
 * x σ(x). Each backward pass multiplies by one array of derivatives, which all passes share. The product rule would
 * take several operations for each, and score matching makes dozens of passes.
 */
export function silu(x: tf.Tensor): tf.Tensor {
  return tf.tidy(() => derivative(0, x));
}
