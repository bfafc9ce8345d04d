import * as tf from '@tensorflow/tfjs-core';
import { type Module, ThalwegError } from '@thalweg/core';
import { isPlainObject, mapValues } from '@thalweg/core/internal';
import { scoped } from '@thalweg/tensor';

/** The values of a tensor, on the host. Nothing needs disposing. */
export interface TensorSnapshot {
  readonly $tensor: 'float32' | 'int32' | 'bool';
  readonly shape: readonly number[];
  readonly values: tf.TypedArray;
}

/** The values of parameters, by name. */
export type Weights = Readonly<Record<string, TensorSnapshot>>;

function readTensor(x: tf.Tensor): TensorSnapshot {
  return { $tensor: x.dtype as TensorSnapshot['$tensor'], shape: [...x.shape], values: x.dataSync().slice() };
}

function makeTensor({ $tensor: dtype, shape, values }: TensorSnapshot): tf.Tensor {
  return tf.tensor(values.slice(), [...shape], dtype);
}

/** The same nested arrays and records, with the values of each tensor in its place. */
export function toHost(tree: unknown): unknown {
  if (tree instanceof tf.Tensor) return readTensor(tree);
  if (Array.isArray(tree)) return tree.map(toHost);
  return isPlainObject(tree) ? mapValues(tree, toHost) : tree;
}

/** The inverse of {@link toHost}, with new tensors. */
export function fromHost(tree: unknown): unknown {
  if (Array.isArray(tree)) return tree.map(fromHost);
  if (!isPlainObject(tree)) return tree;
  return '$tensor' in tree ? makeTensor(tree as unknown as TensorSnapshot) : mapValues(tree, fromHost);
}

export function readWeights(parameters: Module['parameters']): Weights {
  return mapValues(parameters, readTensor);
}

export function requireWeightsOf(caller: string, parameters: Module['parameters'], weights: Weights): void {
  const describe = (x?: { shape: readonly number[] }): string =>
    x ? `of shape [${x.shape.join(', ')}]` : 'absent';
  for (const name of Object.keys({ ...parameters, ...weights })) {
    const [here, saved] = [describe(parameters[name]), describe(weights[name])];
    if (here === saved) continue;
    throw new ThalwegError(
      `${caller}: the parameter ${name} is ${here}, but was ${saved} when saved. Build the model as it was.`,
    );
  }
}

export function assignWeights(parameters: Module['parameters'], weights: Weights): void {
  scoped(() => {
    for (const [name, variable] of Object.entries(parameters)) variable.assign(makeTensor(weights[name]));
  });
}
