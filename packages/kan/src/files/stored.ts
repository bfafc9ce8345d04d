import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import type { Safetensors } from '@thalweg/data';

/** The stored tensor of that name, in float32. It must be finite, and have `shape`, where null is any length. */
export function toTensor(
  caller: string,
  tensors: Safetensors['tensors'],
  name: string,
  shape?: readonly (number | null)[],
): tf.Tensor {
  if (!Object.hasOwn(tensors, name)) {
    throw new ThalwegError(`${caller}: the file has no tensor named ${name}. Save the model's whole state.`);
  }
  const stored = tensors[name];
  const fits = (length: number | null, axis: number): boolean =>
    length === null || length === stored.shape[axis];
  if (shape && (shape.length !== stored.shape.length || !shape.every(fits))) {
    const needed = shape.map((length) => length ?? 'any').join(', ');
    throw new ThalwegError(
      `${caller}: ${name} must have the shape [${needed}], got [${stored.shape.join(', ')}].`,
    );
  }
  const values = Float32Array.from(stored.values as ArrayLike<number | bigint>, Number);
  if (!values.every(Number.isFinite)) {
    throw new ThalwegError(
      `${caller}: ${name} holds NaN or infinity. Save the model from before it diverged.`,
    );
  }
  return tf.tensor(values, [...stored.shape]);
}
