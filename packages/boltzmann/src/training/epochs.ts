import * as tf from '@tensorflow/tfjs-core';
import type { Key } from '@thalweg/core';
import { foldIn, permutation, scoped } from '@thalweg/tensor';
import type { HostRows } from '../rows.js';

/** Passes over rows, each of which uses every row once. The last batch of a pass may be short. */
export interface Epochs {
  readonly stepsPerEpoch: number;
  /** The batch of a step, counted from 0. */
  batch(step: number): tf.Tensor;
  /** Batches of one size from this step on, stacked. They end with the epoch, if not before. */
  run(step: number): tf.Tensor;
}

/** A run holds at most this many steps and values, so it takes little memory and an abort is soon heard. */
const MOST_STEPS = 25;
const MOST_VALUES = 2 ** 21;

/** Without a key, the rows keep their order. */
export function epochsOf({ values, count, width }: HostRows, batchSize: number, key?: Key): Epochs {
  const size = Math.min(batchSize, count);
  const stepsPerEpoch = Math.ceil(count / size);
  const longest = Math.max(1, Math.min(MOST_STEPS, Math.floor(MOST_VALUES / (size * width))));
  let shuffled: { epoch: number; order: tf.TypedArray } | undefined;

  const gather = (step: number, steps: number): { rows: Float32Array; length: number } => {
    const [epoch, first] = [Math.floor(step / stepsPerEpoch), (step % stepsPerEpoch) * size];
    const length = Math.min(steps * size, count - first);
    if (!key) return { rows: values.subarray(first * width, (first + length) * width), length };
    if (shuffled?.epoch !== epoch)
      shuffled = { epoch, order: scoped(() => permutation(foldIn(key, epoch), count).dataSync()) };
    const rows = new Float32Array(length * width);
    for (let i = 0; i < length; i++) {
      const row = shuffled.order[first + i];
      rows.set(values.subarray(row * width, (row + 1) * width), i * width);
    }
    return { rows, length };
  };
  return {
    stepsPerEpoch,
    batch(step) {
      const { rows, length } = gather(step, 1);
      return tf.tensor2d(rows, [length, width]);
    },
    run(step) {
      const fullBatches = Math.floor(count / size) - (step % stepsPerEpoch);
      const steps = Math.max(1, Math.min(longest, fullBatches));
      const { rows, length } = gather(step, steps);
      return tf.tensor3d(rows, [steps, length / steps, width]);
    },
  };
}
