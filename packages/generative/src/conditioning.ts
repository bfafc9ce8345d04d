import * as tf from '@tensorflow/tfjs-core';
import { type Conditioning, ThalwegError } from '@thalweg/core';
import { requireNoOtherOptions } from '@thalweg/core/internal';
import { hostCall, withoutGradient } from '@thalweg/tensor';
import { describeValue } from '@thalweg/tensor/internal';
import { inspector } from './checks.js';

export type ConditioningName = keyof Conditioning;

/** Applies `transform` to each tensor that is there. */
export function mapConditioning(
  conditioning: Conditioning,
  transform: (value: tf.Tensor, name: ConditioningName) => tf.Tensor,
): Conditioning {
  const given = Object.entries(conditioning).filter(([, value]) => value !== undefined);
  return Object.fromEntries(given.map(([name, value]) => [name, transform(value, name as ConditioningName)]));
}

/** The conditioning with a row for each of `rows` examples. A tensor of one row stands for all of them. */
export function conditioningFor(caller: string, given: Conditioning | undefined, rows: number): Conditioning {
  if (given === undefined) return {};
  if (given?.constructor !== Object) {
    throw new ThalwegError(
      `${caller}: conditioning must be a record, such as { condition: labels }, got ${describeValue(given)}.`,
    );
  }
  const { condition, field, memory, mask, ...rest } = given;
  requireNoOtherOptions(`${caller}: conditioning`, rest);
  return mapConditioning(given, (value, name) => {
    const length = value instanceof tf.Tensor ? value.shape[0] : undefined;
    if (length === rows) return value;
    if (length === 1) return tf.tile(value, [rows, ...value.shape.slice(1).fill(1)]);
    throw new ThalwegError(
      `${caller}: ${name} must be a tensor of ${rows} rows, or of 1 for them all, got ${describeValue(value)}.`,
    );
  });
}

/**
 * The labels, if each is one of the `classes`. Use the result: a compiled function then checks them at every run.
 * The `remedy` ends the message.
 */
export function checkedClasses(
  caller: string,
  labels: tf.Tensor | undefined,
  classes: number,
  remedy = '',
): tf.Tensor {
  if (labels?.dtype !== 'int32' || labels.rank !== 1) {
    throw new ThalwegError(
      `${caller}: the model has ${classes} classes, so condition must be int32 of shape [n], ` +
        `got ${describeValue(labels)}.`,
    );
  }
  const inspect = inspector(`${caller} ${classes} ${remedy}`, ([values]) => {
    const row = values.findIndex((label) => label < 0 || label >= classes);
    if (row < 0) return [values];
    throw new ThalwegError(
      `${caller}: row ${row} has the unknown class ${values[row]}. The model's classes are 0 to ${classes - 1}.${remedy}`,
    );
  });
  return withoutGradient(
    () => hostCall(caller, [labels], [{ shape: labels.shape, dtype: 'int32' }], inspect)[0],
  );
}
