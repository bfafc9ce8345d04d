import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError, type VectorLike } from '@thalweg/core';
import { toArrays } from '@thalweg/core/internal';
import { describeValue } from '@thalweg/tensor/internal';

const MOST_CLASSES = 10_000;

export function requireClasses(caller: string, classes: number): void {
  if (Number.isInteger(classes) && classes >= 2 && classes <= MOST_CLASSES) return;
  throw new ThalwegError(
    `${caller}: classes must be a whole number from 2 to ${MOST_CLASSES}, got ${describeValue(classes)}.`,
  );
}

/** One class for each of `rowCount` rows, as a whole number below `classes`. */
export function readLabels(
  caller: string,
  labels: VectorLike,
  rowCount: number,
  classes: number = MOST_CLASSES,
): number[] {
  const values = toArrays(labels);
  if (!Array.isArray(values) || values.length !== rowCount) {
    const given = Array.isArray(values) ? values.length : describeValue(labels);
    throw new ThalwegError(`${caller}: expected ${rowCount} labels, one for each row, got ${given}.`);
  }
  const row = values.findIndex((label) => !(Number.isInteger(label) && label >= 0 && label < classes));
  if (row < 0) return values;
  const given = typeof values[row] === 'number' ? values[row] : describeValue(values[row]);
  throw new ThalwegError(
    `${caller}: a label must be a whole number from 0 to ${classes - 1}, got ${given} in row ${row}. Number the classes from 0.`,
  );
}

/** Maps `[n]` to `[n, classes]`, with a 1 at each label. */
export function oneHot(labels: tf.Tensor, classes: number): tf.Tensor {
  const column = tf.expandDims(tf.cast(labels, 'float32'), 1);
  return tf.cast(tf.equal(column, tf.range(0, classes)), 'float32');
}

/** The mean of −log softmax(logits)[label]. */
export function crossEntropy(logits: tf.Tensor, labels: tf.Tensor): tf.Scalar {
  const chosen = tf.sum(tf.mul(logits, oneHot(labels, logits.shape[1] as number)), 1);
  return tf.mean(tf.sub(tf.logSumExp(logits, 1), chosen));
}
