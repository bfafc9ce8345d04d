import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { describeValue } from '@thalweg/tensor';

/** Refuses anything but float32 rows, `[n, d]`, where d is `width` if that is given. */
export function requireRows(caller: string, x: tf.Tensor, width?: number): void {
  const fits = x instanceof tf.Tensor && x.dtype === 'float32' && x.rank === 2;
  if (fits && (width === undefined || x.shape[1] === width)) return;
  throw new ThalwegError(
    `${caller}: expected float32 of shape [n, ${width ?? 'd'}], got ${describeValue(x)}.`,
  );
}
