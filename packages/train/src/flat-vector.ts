import * as tf from '@tensorflow/tfjs-core';
import { scoped } from '@thalweg/tensor';

/** The values of all the tensors, end to end. */
export function concatenate(tensors: readonly tf.Tensor[]): Float64Array {
  const all = new Float64Array(tensors.reduce((total, { size }) => total + size, 0));
  let offset = 0;
  for (const tensor of tensors) {
    all.set(tensor.dataSync(), offset);
    offset += tensor.size;
  }
  return all;
}

/** The inverse of {@link concatenate}. */
export function assign(variables: readonly tf.Variable[], x: Float64Array): void {
  let offset = 0;
  for (const variable of variables) {
    const values = new Float32Array(x.subarray(offset, offset + variable.size));
    scoped(() => variable.assign(tf.tensor(values, variable.shape)));
    offset += variable.size;
  }
}
