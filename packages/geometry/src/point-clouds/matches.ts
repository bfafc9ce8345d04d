// Distances between points that have been matched.
import * as tf from '@tensorflow/tfjs-core';

/** The points of each cloud `[batch, m, d]` at its own `indices`, `[batch, n]`. */
export function pointsAt(clouds: tf.Tensor, indices: tf.Tensor): tf.Tensor {
  const [batch, count, width] = clouds.shape;
  const firsts = tf.expandDims(tf.range(0, batch * count, count, 'int32'), 1);
  return tf.gather(tf.reshape(clouds, [-1, width]), tf.add(indices, firsts));
}

/** ‖x − y‖ or its square, as `[batch, n, 1]`. Where the points coincide the gradient is 0. */
export function gapsBetween(x: tf.Tensor, y: tf.Tensor, squared: boolean): tf.Tensor {
  const squares = tf.sum(tf.square(tf.sub(x, y)), -1, true);
  if (squared) return squares;
  const isZero = tf.equal(squares, 0);
  return tf.where(isZero, 0, tf.sqrt(tf.where(isZero, 1, squares)));
}

/** The mean over the points that count, of `[batch, points, width]`. It is 0 if none does. */
export function meanOverPoints(values: tf.Tensor, mask: tf.Tensor | undefined): tf.Tensor {
  if (!mask) return tf.mean(values, 1);
  return tf.div(tf.sum(tf.where(mask, values, 0), 1), tf.maximum(1, tf.sum(tf.cast(mask, 'float32'), 1)));
}
