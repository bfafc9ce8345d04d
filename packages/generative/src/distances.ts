import * as tf from '@tensorflow/tfjs-core';
import { flatRows } from '@thalweg/tensor/internal';

/** |aᵢ − bⱼ|² for every pair of rows, as `[n, m]`. Both are centred first, so that an offset costs no precision. */
export function squaredDistances(a: tf.Tensor, b: tf.Tensor): tf.Tensor {
  const centre = tf.mean(flatRows(b), 0);
  const [left, right] = [a, b].map((x) => tf.sub(flatRows(x), centre));
  const norms = tf.add(tf.sum(tf.square(left), 1, true), tf.sum(tf.square(right), 1));
  return tf.relu(tf.sub(norms, tf.mul(2, tf.matMul(left, right, false, true))));
}
