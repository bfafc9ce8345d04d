// Arithmetic on batches of chains, `[chains, ...event]`, for any shape of event.
import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { describeValue } from '@thalweg/tensor';

export function requirePosition(caller: string, position: tf.Tensor): void {
  if (position instanceof tf.Tensor && position.dtype === 'float32' && position.rank > 0) return;
  throw new ThalwegError(
    `${caller}: expected a float32 tensor with one row for each chain, got ${describeValue(position)}.`,
  );
}

/** The axes of one chain's position. */
export function eventAxes(x: tf.Tensor): number[] {
  return [...x.shape.keys()].slice(1);
}

/** |x|² for each chain. */
export function squaredNorms(x: tf.Tensor): tf.Tensor {
  return tf.sum(tf.square(x), eventAxes(x));
}

/** For each chain, its row of `a` if `mask` holds, and else its row of `b`. */
export function whereChains(mask: tf.Tensor, a: tf.Tensor, b: tf.Tensor): tf.Tensor {
  const column = tf.reshape(
    mask,
    a.shape.map((length, axis) => (axis === 0 ? length : 1)),
  );
  return a.size > 0 ? tf.where(column, a, b) : tf.clone(a);
}

/** A count of steps, as an int32 scalar: a copy of `earlier`, or 0. */
export function counter(earlier?: tf.Tensor): tf.Tensor {
  return earlier ? tf.clone(earlier) : tf.scalar(0, 'int32');
}

export function increment(count: tf.Tensor): tf.Tensor {
  return tf.add(count, tf.scalar(1, 'int32'));
}
