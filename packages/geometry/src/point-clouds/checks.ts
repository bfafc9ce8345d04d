import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { describeValue } from '@thalweg/tensor/internal';

/** Refuses each named value that is not float32 `[batch, points, width]`. Without `width`, any will do. */
export function requireClouds(
  caller: string,
  values: Readonly<Record<string, tf.Tensor>>,
  width?: number,
): void {
  for (const [name, x] of Object.entries(values)) {
    const isClouds = x instanceof tf.Tensor && x.dtype === 'float32' && x.rank === 3 && x.size > 0;
    if (isClouds && (width ?? x.shape[2]) === x.shape[2]) continue;
    throw new ThalwegError(
      `${caller}: ${name} must be float32 [batch, points, ${width ?? 'dimensions'}] with at least one point, ` +
        `got ${describeValue(x)}.${x?.rank === 2 ? ' For one cloud, add a first axis.' : ''}`,
    );
  }
}

/** Refuses anything but two batches of as many clouds, in one space. */
export function requirePairs(caller: string, x: tf.Tensor, y: tf.Tensor): void {
  requireClouds(caller, { x });
  requireClouds(caller, { y }, x.shape[2]);
  if (x.shape[0] !== y.shape[0])
    throw new ThalwegError(
      `${caller}: y needs a cloud for each of the ${x.shape[0]} of x, got ${y.shape[0]}.`,
    );
}

/** Which points of `x` count, as bool `[batch, points, 1]`. */
export function maskOf(caller: string, name: string, mask: tf.Tensor, x: tf.Tensor): tf.Tensor {
  const shape = x.shape.slice(0, 2);
  if (mask instanceof tf.Tensor && tf.util.arraysEqual(mask.shape, shape))
    return tf.expandDims(tf.cast(mask, 'bool'), 2);
  throw new ThalwegError(`${caller}: ${name} must be [${shape.join(', ')}], got ${describeValue(mask)}.`);
}
