import * as tf from '@tensorflow/tfjs-core';
import { type Key, type Module, owner, ThalwegError } from '@thalweg/core';
import type { TensorValues } from '@thalweg/data';
import { assignParameters } from '@thalweg/layers';
import { compile, scoped } from '@thalweg/tensor';
import { type Rows, sliceRows } from '../numeric/rows.js';
import type { Inputs } from './inputs.js';
import { networks } from './networks.js';
import type { EbmSettings } from './settings.js';

/** Rows are evaluated this many at a time, so one plan serves every call. */
export const CHUNK_ROWS = 2048;

export type Weights = Readonly<Record<string, { shape: readonly number[]; values: TensorValues }>>;

/** f(x) = B tanh(network(x) / B). `forward` maps inputs `[n, width]` to `[n]`. */
export interface Correction extends Module {
  readonly inputs: Inputs;
  /** B. Since |f| ≤ B, exp(−f) q is integrable, and draws from q can be thinned to it exactly. */
  readonly bound: number;
  /** f of a mixture's rows, which have no gaps. */
  evaluate(rows: Rows): Float64Array;
  /** A copy of the parameters. */
  weights(): Weights;
  assign(weights: Weights): void;
}

export function createCorrection(key: Key, inputs: Inputs, settings: EbmSettings['model']): Correction {
  const { width } = inputs;
  const { bound } = settings;
  const network = networks[settings.network].build(key, width, settings);
  const { parameters } = network;
  const forward = (x: tf.Tensor): tf.Tensor =>
    tf.tidy(() => tf.mul(bound, tf.tanh(tf.mul(tf.reshape(network.forward(x), [-1]), 1 / bound))));
  const compiled = compile(forward);
  let isDisposed = false;
  const evaluate = (rows: Rows): Float64Array => {
    if (isDisposed) throw new ThalwegError('The model was disposed while in use. Wait for its calls to end.');
    const result = new Float64Array(rows.count);
    for (let first = 0; first < rows.count; first += CHUNK_ROWS) {
      const chunk = sliceRows(rows, first, first + CHUNK_ROWS);
      const padded = inputs.encode(chunk, CHUNK_ROWS);
      const output = scoped(() => compiled(tf.tensor2d(padded, [CHUNK_ROWS, width])).dataSync());
      result.set(output.subarray(0, chunk.count), first);
    }
    if (result.some(Number.isNaN)) {
      throw new ThalwegError('The network diverged: it gives NaN. Fit with a lower optimizer.learningRate.', {
        code: 'diverged',
      });
    }
    return result;
  };
  const weights = (): Weights =>
    Object.fromEntries(
      Object.entries(parameters).map(([path, variable]) => [
        path,
        { shape: variable.shape, values: Float32Array.from(variable.dataSync()) },
      ]),
    );
  const assign = (stored: Weights): void =>
    scoped(() => {
      const tensors = Object.entries(stored).map(([path, { shape, values }]) => [
        path,
        tf.tensor(Float32Array.from(values), [...shape]),
      ]);
      assignParameters(network, Object.fromEntries(tensors));
    });
  return owner({ inputs, bound, parameters, forward, evaluate, weights, assign }, () => {
    isDisposed = true;
    network.dispose();
  });
}
