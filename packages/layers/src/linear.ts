import * as tf from '@tensorflow/tfjs-core';
import {
  type Key,
  type Module,
  requireBoolean,
  requireNoOtherOptions,
  requirePositiveCount,
  ThalwegError,
} from '@thalweg/core';
import { describeValue, requireKey, split, uniform } from '@thalweg/tensor';
import { defineModule, parameter } from './module.js';
import { spectralNormalize } from './spectral-norm.js';

export interface LinearOptions {
  key: Key;
  inputs: number;
  outputs: number;
  /** Default true. */
  bias?: boolean;
  /** Whether W is divided by its largest singular value, so that the layer stretches nothing. Default false. */
  spectralNorm?: boolean;
}

/** Refuses an input whose last axis is not `inputs` long. */
export function requireWidth(caller: string, x: tf.Tensor, inputs: number): void {
  if (x instanceof tf.Tensor && x.dtype === 'float32' && x.shape.at(-1) === inputs) return;
  const width = x?.dtype === 'float32' ? x.shape?.at(-1) : undefined;
  const remedy = width ? ` Build it with \`inputs: ${width}\`, or change the columns.` : '';
  throw new ThalwegError(
    `${caller}: expected float32 of shape [..., ${inputs}], got ${describeValue(x)}.${remedy}`,
  );
}

/**
 * y = x W + b. Maps `[..., inputs]` to `[..., outputs]`. `weight` is `[inputs, outputs]`; it and `bias` start uniform
 * within ±1/√inputs, as in PyTorch.
 */
export function linear({
  key,
  inputs,
  outputs,
  bias: hasBias = true,
  spectralNorm = false,
  ...rest
}: LinearOptions): Module {
  requireKey('linear', key);
  requirePositiveCount('linear', { inputs, outputs });
  requireBoolean('linear', { bias: hasBias, spectralNorm });
  requireNoOtherOptions('linear', rest);
  const [weightKey, biasKey] = split(key);
  const initial = (source: Key, shape: number[]): tf.Variable =>
    parameter(() => tf.mul(tf.sub(uniform(source, shape), 0.5), 2 / Math.sqrt(inputs)));
  const weight = initial(weightKey, [inputs, outputs]);
  const bias = hasBias ? initial(biasKey, [outputs]) : undefined;

  return defineModule({ weight, bias }, (x) => {
    requireWidth('linear', x, inputs);
    const matrix = spectralNorm ? spectralNormalize(weight) : weight;
    const product =
      x.rank === 2
        ? tf.matMul(x, matrix)
        : tf.reshape(tf.matMul(tf.reshape(x, [x.size / inputs, inputs]), matrix), x.shape.with(-1, outputs));
    return bias ? tf.add(product, bias) : product;
  });
}
