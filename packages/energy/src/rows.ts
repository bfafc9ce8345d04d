import * as tf from '@tensorflow/tfjs-core';
import { type Key, ThalwegError } from '@thalweg/core';
import { describeValue } from '@thalweg/tensor/internal';

/** Draws a float32 tensor of the given shape. `normal` and `uniform` are such functions. */
export type Draw = (key: Key, shape: readonly number[]) => tf.Tensor;

/** Refuses anything but float32 rows, `[n, d]`, where d is `width` if that is given. */
export function requireRows(caller: string, x: tf.Tensor, width?: number): void {
  const fits = x instanceof tf.Tensor && x.dtype === 'float32' && x.rank === 2;
  if (fits && (width === undefined || x.shape[1] === width)) return;
  throw new ThalwegError(
    `${caller}: expected float32 of shape [n, ${width ?? 'd'}], got ${describeValue(x)}.`,
  );
}

/** Refuses anything but a float32 batch, `[n, ...event]`, with something in it. */
export function requireBatch(caller: string, batch: tf.Tensor): void {
  if (batch instanceof tf.Tensor && batch.dtype === 'float32' && batch.rank > 0 && batch.size > 0) return;
  throw new ThalwegError(
    `${caller}: expected a float32 batch of at least one row, got ${describeValue(batch)}.`,
  );
}

/** `[n, ...event]` as `[n, d]`. */
export function flatRows(x: tf.Tensor): tf.Tensor {
  return tf.reshape(x, [x.shape[0], tf.util.sizeFromShape(x.shape.slice(1))]);
}

/** |x|² for each row. */
export function squaredNorms(x: tf.Tensor): tf.Tensor {
  return tf.sum(tf.square(flatRows(x)), -1);
}

/** One value for each row of `x`, shaped so that it broadcasts against it. */
export function perRow(values: tf.Tensor, x: tf.Tensor): tf.Tensor {
  return tf.reshape(
    values,
    x.shape.map((length, axis) => (axis === 0 ? length : 1)),
  );
}
