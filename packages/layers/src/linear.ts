import * as tf from '@tensorflow/tfjs-core';
import { type Key, type Module, ThalwegError } from '@thalweg/core';
import { requireBoolean, requireNoOtherOptions, requirePositiveCount } from '@thalweg/core/internal';
import { split, uniform } from '@thalweg/tensor';
import { describeValue, requireKey } from '@thalweg/tensor/internal';
import { defineModule, parameter } from './module.js';
import { spectralNormalize } from './spectral-norm.js';

/** The options of {@link linear}. */
export interface LinearOptions {
  key: Key;
  inputs: number;
  outputs: number;
  /** Default true. */
  bias?: boolean;
  /** Whether W is divided by its largest singular value, so that the layer stretches nothing. Default false. */
  spectralNorm?: boolean;
}

/** Refuses an input whose last axis is not `inputs` long. `option` is the setting that gave that length. */
export function requireWidth(caller: string, x: tf.Tensor, inputs: number, option = 'inputs'): void {
  if (x instanceof tf.Tensor && x.dtype === 'float32' && x.shape.at(-1) === inputs) return;
  const width = x?.dtype === 'float32' ? x.shape?.at(-1) : undefined;
  const remedy = width ? ` Build it with \`${option}: ${width}\`, or change the columns.` : '';
  throw new ThalwegError(
    `${caller}: expected float32 of shape [..., ${inputs}], got ${describeValue(x)}.${remedy}`,
  );
}

/** Refuses an input that is not `[batch, tokens, features]`. */
export function requireSequences(caller: string, x: tf.Tensor, features: number, option = 'features'): void {
  requireWidth(caller, x, features, option);
  if (x.rank === 3) return;
  throw new ThalwegError(
    `${caller}: expected sequences of shape [batch, tokens, ${features}], got ${describeValue(x)}. Reshape them.`,
  );
}

/** A variable that starts uniform within ±`bound`. */
export function uniformParameter(key: Key, shape: readonly number[], bound: number): tf.Variable {
  return parameter(() => tf.mul(tf.sub(uniform(key, shape), 0.5), 2 * bound));
}

/** x W + b, for an `x` of any rank. */
export function affine(x: tf.Tensor, weight: tf.Tensor, bias?: tf.Tensor): tf.Tensor {
  const [inputs, outputs] = weight.shape as [number, number];
  if (x.rank !== 2) {
    return tf.reshape(
      affine(tf.reshape(x, [x.size / inputs, inputs]), weight, bias),
      x.shape.with(-1, outputs),
    );
  }
  return bias ? tf.add(tf.matMul(x, weight), bias) : tf.matMul(x, weight);
}

/** {@link linear}, with errors in the name of `caller`. */
export function namedLinear(caller: string, options: LinearOptions): Module {
  const { key, inputs, outputs, bias: hasBias = true, spectralNorm = false, ...rest } = options;
  requireKey(caller, key);
  requirePositiveCount(caller, { inputs, outputs });
  requireBoolean(caller, { bias: hasBias, spectralNorm });
  requireNoOtherOptions(caller, rest);
  const [weightKey, biasKey] = split(key);
  const bound = 1 / Math.sqrt(inputs);
  const weight = uniformParameter(weightKey, [inputs, outputs], bound);
  const bias = hasBias ? uniformParameter(biasKey, [outputs], bound) : undefined;

  return defineModule({ weight, bias }, (x) => {
    requireWidth(caller, x, inputs);
    return affine(x, spectralNorm ? spectralNormalize(weight) : weight, bias);
  });
}

/**
 * y = x W + b. Maps `[..., inputs]` to `[..., outputs]`. `weight` is `[inputs, outputs]`; it and `bias` start uniform
 * within ±1/√inputs, as in PyTorch.
 */
export function linear(options: LinearOptions): Module {
  return namedLinear('linear', options);
}
