import * as tf from '@tensorflow/tfjs-core';
import { type Module, ThalwegError } from '@thalweg/core';
import { scoped } from '@thalweg/tensor';
import { describeValue } from '@thalweg/tensor/internal';

/** A network, or any function of a batch of rows. */
export type RowFunction = Module | ((x: tf.Tensor) => tf.Tensor);

/** A network sees this many rows at a time. */
const BATCH_ROWS = 256;

/** The rows of `x`, or what `network` makes of them, as finite `[n, features]`. There must be `least` or more. */
export function samplesOf(caller: string, x: tf.Tensor, least: number, network?: RowFunction): tf.Tensor2D {
  if (!(x instanceof tf.Tensor && x.dtype === 'float32' && x.shape[0] >= least && x.size > 0)) {
    throw new ThalwegError(
      `${caller}: expected float32 samples of shape [n, ...], with n of ${least} or more, got ${describeValue(x)}.`,
    );
  }
  const apply = (rows: tf.Tensor): tf.Tensor => {
    const output = typeof network === 'function' ? network(rows) : network?.forward?.(rows);
    if (output instanceof tf.Tensor && output.shape[0] === rows.shape[0]) return output;
    throw new ThalwegError(
      `${caller}: the network must give a row for each row of ${describeValue(rows)}, got ${describeValue(output)}.`,
    );
  };
  const [count] = x.shape;
  const inBatches = (): tf.Tensor[] =>
    Array.from({ length: Math.ceil(count / BATCH_ROWS) }, (_, i) =>
      scoped(() => apply(tf.slice(x, i * BATCH_ROWS, Math.min(BATCH_ROWS, count - i * BATCH_ROWS)))),
    );
  const samples = tf.reshape<tf.Rank.R2>(network === undefined ? x : tf.concat(inBatches()), [count, -1]);
  if (samples.dataSync().every(Number.isFinite)) return samples;
  throw new ThalwegError(
    `${caller}: the ${network ? "network's outputs" : 'samples'} hold NaN or an infinity.`,
  );
}

/** Two sets of samples of the same thing. */
export function pairOf(
  caller: string,
  x: tf.Tensor,
  y: tf.Tensor,
  least: number,
  network?: RowFunction,
): [tf.Tensor2D, tf.Tensor2D] {
  if (x instanceof tf.Tensor && y instanceof tf.Tensor && `${x.shape.slice(1)}` !== `${y.shape.slice(1)}`) {
    throw new ThalwegError(
      `${caller}: both sets must have rows of one shape, got ${describeValue(x)} and ${describeValue(y)}.`,
    );
  }
  return [samplesOf(caller, x, least, network), samplesOf(caller, y, least, network)];
}
