import * as tf from '@tensorflow/tfjs-core';
import { type Key, ThalwegError } from '@thalweg/core';
import { requireCount, requireNoOtherOptions, requirePositiveCount } from '@thalweg/core/internal';
import { flatten, foldIn, permutation, scoped } from '@thalweg/tensor';
import { describeValue, requireKey } from '@thalweg/tensor/internal';

/** The batch of a step, counted from 0, as new tensors. It depends on the step alone, so training can resume anywhere. */
export type Batches<Batch = tf.Tensor> = (step: number) => Batch;

/** The options of {@link minibatches}. */
export interface MinibatchesOptions {
  key: Key;
  /** At most the number of rows is used. */
  batchSize: number;
}

/**
 * Batches of the rows of `data`: a tensor, or nested arrays and records of tensors with as many rows each. Every epoch
 * visits every row once, in a new order. A batch runs on into the next epoch, so all have one shape and one plan.
 * The values are read at once, and `data` may be disposed.
 */
export function minibatches<Batch>(
  data: Batch,
  { key, batchSize, ...rest }: MinibatchesOptions,
): Batches<Batch> {
  requireNoOtherOptions('minibatches', rest);
  requireKey('minibatches', key);
  requirePositiveCount('minibatches', { batchSize });
  const { leaves, rebuild } = flatten(data);
  const rowCount = leaves[0]?.shape[0];
  const isTable = ({ shape, dtype }: tf.Tensor): boolean =>
    shape[0] === rowCount && /^(float32|int32|bool)$/.test(dtype);
  if (!rowCount || !leaves.every(isTable)) {
    const given = (leaves.length > 0 ? leaves : [data]).map(describeValue).join(' and ');
    throw new ThalwegError(
      `minibatches: expected numeric tensors with the same number of rows, not 0, got ${given}.`,
    );
  }
  const size = Math.min(batchSize, rowCount);
  const sources = leaves.map((leaf) => ({ values: leaf.dataSync(), shape: leaf.shape, dtype: leaf.dtype }));

  let shuffled: { epoch: number; order: tf.TypedArray } | undefined;
  const rowAt = (position: number): number => {
    const epoch = Math.floor(position / rowCount);
    if (shuffled?.epoch !== epoch) {
      shuffled = { epoch, order: scoped(() => permutation(foldIn(key, epoch), rowCount).dataSync()) };
    }
    return shuffled.order[position % rowCount];
  };

  return (step) => {
    requireCount('minibatches', { step });
    const rows = Array.from({ length: size }, (_, i) => rowAt(step * size + i));
    const tensors = sources.map(({ values, shape, dtype }) => {
      const width = values.length / rowCount;
      const batch = tf.util.makeZerosTypedArray(size * width, dtype) as tf.TypedArray;
      for (const [i, row] of rows.entries())
        batch.set(values.subarray(row * width, (row + 1) * width), i * width);
      return tf.tensor(batch, shape.with(0, size), dtype);
    });
    return rebuild(tensors);
  };
}
