import * as tf from '@tensorflow/tfjs-core';
import type { Key } from '@thalweg/core';
import { permutation, split, uniform } from '@thalweg/tensor';

/**
 * Sets round(share · width) entries of each row to 0. The columns are put on a ring in random order, and each row
 * loses a stretch of it from a place of its own. So a row's choice is uniform over all of that size, with no sorting.
 */
export function masked(key: Key, rows: tf.Tensor, share: number): tf.Tensor {
  const [count, width] = rows.shape;
  const hidden = Math.round(share * width);
  if (hidden === 0) return rows;
  const [orderKey, startKey] = split(key);
  const order = tf.cast(permutation(orderKey, width), 'float32');
  const starts = tf.floor(tf.mul(uniform(startKey, [count, 1]), width));
  const places = tf.mod(tf.add(order, starts), width);
  return tf.mul(rows, tf.cast(tf.greaterEqual(places, hidden), 'float32'));
}
