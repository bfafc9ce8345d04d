import * as tf from '@tensorflow/tfjs-core';

/** The least float32 that has full precision. */
const TINY = 2 ** -126;

/** √Σx² over all the tensors. They are scaled by their largest entry first, so no square overflows. */
export function norm(tensors: readonly tf.Tensor[]): tf.Tensor {
  const filled = tensors.filter(({ size }) => size > 0);
  const scale = filled.reduce((largest, x) => tf.maximum(largest, tf.max(tf.abs(x))), tf.scalar(TINY));
  const total = filled.reduce((sum, x) => tf.add(sum, tf.sum(tf.square(tf.div(x, scale)))), tf.scalar(0));
  return tf.mul(scale, tf.sqrt(total));
}
