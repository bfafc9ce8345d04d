import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { describe } from './gradients/describe.js';

/** Gives back `value`, the result of the user's function `name`, if it is float32 of that shape. */
export function checkedResult(
  caller: string,
  name: string,
  value: tf.Tensor,
  shape: readonly number[],
): tf.Tensor {
  const isFloat = value instanceof tf.Tensor && value.dtype === 'float32';
  if (isFloat && tf.util.arraysEqual(value.shape, [...shape])) return value;
  throw new ThalwegError(
    `${caller}: ${name} must give float32 of shape [${shape.join(', ')}], got ${describe(value)}.`,
  );
}
