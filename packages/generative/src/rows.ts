import * as tf from '@tensorflow/tfjs-core';

/** `[n, ...event]` as `[n, d]`. */
export function flatRows(x: tf.Tensor): tf.Tensor {
  return tf.reshape(x, [x.shape[0], -1]);
}

/** The sum of each row: `[n, ...event]` to `[n]`. */
export function rowSums(x: tf.Tensor): tf.Tensor {
  return tf.sum(flatRows(x), 1);
}

/** One value for each row of `x`, or one for all, shaped so that it broadcasts against `x`. */
export function perRow(values: tf.Tensor, x: tf.Tensor): tf.Tensor {
  return tf.reshape(values, [values.size, ...x.shape.slice(1).fill(1)]);
}

/** |aᵢ − bⱼ|² for every pair of rows, as `[n, m]`. Both are centred first, so that an offset costs no precision. */
export function squaredDistances(a: tf.Tensor, b: tf.Tensor): tf.Tensor {
  const centre = tf.mean(flatRows(b), 0);
  const [left, right] = [a, b].map((x) => tf.sub(flatRows(x), centre));
  const norms = tf.add(tf.sum(tf.square(left), 1, true), tf.sum(tf.square(right), 1));
  return tf.relu(tf.sub(norms, tf.mul(2, tf.matMul(left, right, false, true))));
}
