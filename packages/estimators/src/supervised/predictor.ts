import * as tf from '@tensorflow/tfjs-core';
import { type Module, type Owner, owner, ThalwegError } from '@thalweg/core';
import { compile, scoped } from '@thalweg/tensor';
import { type Rows, zeroRows } from '../numeric/rows.js';

const CHUNK_ROWS = 256;

export interface Shape {
  readonly inputs: number;
  readonly outputs: number;
}

/** A network, with a way to run it on plain arrays. */
export interface Predictor extends Owner {
  readonly network: Module;
  outputsOf(inputs: Float32Array): Rows;
}

/**
 * It takes over the network, and disposes it. Every call has `chunkRows` rows, padded with zeros. So one plan serves,
 * and a row's result depends on that row alone.
 */
export function createPredictor(
  network: Module,
  { inputs: width, outputs }: Shape,
  chunkRows = CHUNK_ROWS,
): Predictor {
  const forward = compile((x: tf.Tensor) => network.forward(x));
  let isDisposed = false;
  const outputsOf = (inputs: Float32Array): Rows => {
    if (isDisposed) throw new ThalwegError('The model was disposed while in use. Wait for its calls to end.');
    const result = zeroRows(inputs.length / width, outputs);
    for (let first = 0; first < result.count; first += chunkRows) {
      const count = Math.min(chunkRows, result.count - first);
      const padded = new Float32Array(chunkRows * width);
      padded.set(inputs.subarray(first * width, (first + count) * width));
      const values = scoped(() => forward(tf.tensor2d(padded, [chunkRows, width])).dataSync());
      result.values.set(values.subarray(0, count * outputs), first * outputs);
    }
    if (!result.values.every(Number.isFinite)) {
      throw new ThalwegError(
        'The network diverged: its outputs are not finite. Fit with a lower training.optimizer.learningRate.',
        { code: 'diverged' },
      );
    }
    return result;
  };
  return owner({ network, outputsOf }, () => {
    isDisposed = true;
    network.dispose();
  });
}
