// Batches, `[n, ...event]`, as rows.
import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { describe } from './gradients/describe.js';

/**
 * Refuses anything but float32 `[n, ...event]`, with at least one row. Without `event` a row may have any axes, and
 * with `any` it may also have none.
 */
export function requireBatch(caller: string, batch: tf.Tensor, event?: readonly number[] | 'any'): void {
  const shape = event === 'any' ? undefined : event;
  const isFilled = batch instanceof tf.Tensor && batch.dtype === 'float32' && batch.size > 0;
  const hasRows = isFilled && batch.rank > (event === 'any' ? 0 : 1);
  if (hasRows && (!shape || tf.util.arraysEqual(batch.shape.slice(1), [...shape]))) return;
  throw new ThalwegError(
    `${caller}: expected float32 of shape [n, ${shape?.join(', ') ?? '...'}] with at least one row, ` +
      `got ${describe(batch)}.`,
  );
}

/** `[n, ...event]` as `[n, d]`. */
export function flatRows(x: tf.Tensor): tf.Tensor {
  return tf.reshape(x, [x.shape[0], tf.util.sizeFromShape(x.shape.slice(1))]);
}

/** The sum of each row: `[n, ...event]` to `[n]`. */
export function rowSums(x: tf.Tensor): tf.Tensor {
  return tf.sum(flatRows(x), 1);
}

/** One value for each row of `x`, or one for all, shaped so that it broadcasts against `x`. */
export function perRow(values: tf.Tensor, x: tf.Tensor): tf.Tensor {
  return tf.reshape(values, [values.size, ...x.shape.slice(1).fill(1)]);
}
