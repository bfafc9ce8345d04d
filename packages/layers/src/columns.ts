import * as tf from '@tensorflow/tfjs-core';
import { type Module, ThalwegError } from '@thalweg/core';
import { scoped } from '@thalweg/tensor';
import { describeValue } from '@thalweg/tensor/internal';

/** The length of the last axis, of a float32 tensor that has one. */
export function countColumns(caller: string, x: tf.Tensor | undefined, subject = 'the input'): number {
  if (x instanceof tf.Tensor && x.dtype === 'float32' && x.rank > 0) return x.shape[x.rank - 1];
  throw new ThalwegError(
    `${caller}: ${subject} must be float32 of shape [..., columns], got ${describeValue(x)}.`,
  );
}

/** `count` entries of the last axis, which is kept. */
export function sliceColumns(x: tf.Tensor, start: number, count = 1): tf.Tensor {
  return tf.slice(x, x.shape.map(() => 0).with(-1, start), x.shape.with(-1, count));
}

/**
 * How many columns a module that the caller was given makes of `inputs` columns. It is tried on two rows, so that one
 * that does not fit is refused when the network is built.
 */
export function probeColumns<Context>(
  caller: string,
  option: string,
  module: Module<Context>,
  inputs: number,
  context?: () => Context,
): number {
  if (typeof module?.forward !== 'function') {
    throw new ThalwegError(`${caller}: ${option} must be a module, got ${describeValue(module)}.`);
  }
  const refusal = `${caller}: ${option} must map [2, ${inputs}] to [2, columns]`;
  return scoped(() => {
    let y: tf.Tensor;
    try {
      y = module.forward(tf.ones([2, inputs]), context?.());
    } catch (cause) {
      throw new ThalwegError(`${refusal}, but it failed. ${(cause as Error).message}`, { cause });
    }
    if (y instanceof tf.Tensor && y.rank === 2 && y.shape[0] === 2) return y.shape[1] as number;
    throw new ThalwegError(`${refusal}, got ${describeValue(y)}.`);
  });
}
