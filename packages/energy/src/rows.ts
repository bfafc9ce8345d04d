import * as tf from '@tensorflow/tfjs-core';
import { type Key, ThalwegError } from '@thalweg/core';
import { describeValue, flatRows } from '@thalweg/tensor/internal';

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

/** |x|² for each row. */
export function squaredNorms(x: tf.Tensor): tf.Tensor {
  return tf.sum(tf.square(flatRows(x)), -1);
}
