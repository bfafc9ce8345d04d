import * as tf from '@tensorflow/tfjs-core';
import { type Module, ThalwegError } from '@thalweg/core';
import type { Safetensors } from '@thalweg/data';

export const FORMAT = '1';

/** A module's parameters as they go into a file. They must be finite. */
export function storedParameters(
  caller: string,
  { parameters }: Pick<Module, 'parameters'>,
): Safetensors['tensors'] {
  const entries = Object.entries(parameters).map(([path, variable]) => {
    const values = variable.dataSync<'float32'>();
    if (values.every(Number.isFinite)) return [path, { shape: variable.shape, values }];
    throw new ThalwegError(
      `${caller}: ${path} holds NaN or infinity. Train again with a lower learning rate.`,
      {
        code: 'diverged',
      },
    );
  });
  return Object.fromEntries(entries);
}

/** The JSON in a file's metadata, which the caller has yet to check. */
export function readDescription<Description>(caller: string, format: string, json: string): Description {
  if (format !== FORMAT)
    throw new ThalwegError(
      `${caller}: expected format ${FORMAT}, got ${JSON.stringify(format)}. Upgrade Thalweg.`,
    );
  try {
    return JSON.parse(json);
  } catch (cause) {
    throw new ThalwegError(`${caller}: the description in the file is not JSON. Copy or save it again.`, {
      cause,
    });
  }
}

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
