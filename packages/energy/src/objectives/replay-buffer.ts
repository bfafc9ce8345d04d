// A replay buffer is a tensor of past samples, `[size, ...event]`, oldest first.
import * as tf from '@tensorflow/tfjs-core';
import type { Key } from '@thalweg/core';
import { uniform } from '@thalweg/tensor';

/** One row at random from each of `count` stretches of the buffer, so none comes twice and every age is there. */
export function recall(key: Key, buffer: tf.Tensor, count: number): tf.Tensor {
  const edge = (i: number): number => Math.floor((i * buffer.shape[0]) / count);
  const starts = Int32Array.from({ length: count }, (_, i) => edge(i));
  const lengths = Float32Array.from(starts, (start, i) => edge(i + 1) - start);
  const offsets = tf.cast(tf.floor(tf.mul(uniform(key, [count]), lengths)), 'int32');
  return tf.gather(buffer, tf.add(tf.tensor1d(starts, 'int32'), offsets));
}

/** The buffer with `samples` in, and as many of its oldest rows out. */
export function remember(buffer: tf.Tensor, samples: tf.Tensor): tf.Tensor {
  const [count] = samples.shape;
  return count === buffer.shape[0] ? tf.clone(samples) : tf.concat([tf.slice(buffer, count), samples]);
}
