import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { requireFunction, requireNoOtherOptions } from '@thalweg/core/internal';
import { split } from '@thalweg/tensor';
import { describeValue } from '@thalweg/tensor/internal';
import { requireWidth, uniformParameter } from '../linear.js';
import { type Block, type BlockInput, type BlockOptions, blockBuilder, joinInputs } from './block.js';

/** The options of {@link basisLinear}. */
export interface BasisLinearOptions extends BlockOptions {
  /** Maps `[..., inputs]` to `[..., terms]`. Default `quadraticFeatures`. */
  expand?: (x: tf.Tensor) => tf.Tensor;
}

/** xᵢ xⱼ for i ≤ j. */
function products(x: tf.Tensor): tf.Tensor {
  const indices = [...Array(x.shape.at(-1)).keys()];
  const pairs = indices.flatMap((i) => indices.slice(i).map((j) => [i, j]));
  if (x.size === 0) return tf.zeros(x.shape.with(-1, pairs.length));
  const [left, right] = [0, 1].map((side) => Int32Array.from(pairs, (pair) => pair[side]));
  return tf.mul(tf.gather(x, left, x.rank - 1), tf.gather(x, right, x.rank - 1));
}

/** x, and then xᵢ xⱼ for i ≤ j. Maps `[..., n]` to `[..., n + n (n + 1) / 2]`. */
export function quadraticFeatures(input: BlockInput): tf.Tensor {
  return tf.tidy(() => {
    const x = joinInputs('quadraticFeatures', input);
    if (!(x instanceof tf.Tensor && x.dtype === 'float32' && x.rank > 0)) {
      throw new ThalwegError(
        `quadraticFeatures: expected float32 of shape [..., n], got ${describeValue(x)}.`,
      );
    }
    return tf.concat([x, products(x)], -1);
  });
}

/** linear(expand(x)). Its parameters are those of the linear map, under their own names. */
function expanded(caller: string, options: BlockOptions, expand: (x: tf.Tensor) => tf.Tensor): Block {
  const { own, makeLinear, define } = blockBuilder(caller, options);
  const { key, inputs, outputs } = options;
  requireNoOtherOptions(caller, own);
  const terms = tf.tidy(() => {
    const row = expand(tf.zeros([1, inputs]));
    if (row instanceof tf.Tensor && row.rank === 2 && row.shape[0] === 1) return row.size;
    throw new ThalwegError(
      `${caller}: expand must map [1, ${inputs}] to [1, terms], got ${describeValue(row)}.`,
    );
  });
  const map = makeLinear({ key, inputs: terms, outputs });
  return define(map.parameters, (x, context) => {
    requireWidth(caller, x, inputs);
    return map.forward(expand(x), context);
  });
}

/** x W + b, by the block's linear map. */
export function linearBlock(options: BlockOptions): Block {
  return expanded('linearBlock', options, (x) => x);
}

/** yₖ = Σ xᵢ xⱼ Wᵢⱼₖ + bₖ. `form` maps x to Σᵢ xᵢ Wᵢⱼₖ, so its weight is W as `[inputs, inputs × outputs]`. */
export function bilinear(options: BlockOptions): Block {
  const { own, makeLinear, define } = blockBuilder('bilinear', options);
  const { key, inputs, outputs, bias: hasBias = true } = options;
  requireNoOtherOptions('bilinear', own);
  const [formKey, biasKey] = split(key);
  const form = makeLinear({ key: formKey, inputs, outputs: inputs * outputs, bias: false });
  const bias = hasBias ? uniformParameter(biasKey, [outputs], 1 / Math.sqrt(inputs)) : undefined;
  return define({ form, bias }, (x) => {
    requireWidth('bilinear', x, inputs);
    const halves = tf.reshape(form.forward(x), [...x.shape, outputs]);
    return tf.add(tf.sum(tf.mul(halves, tf.expandDims(x, -1)), -2), bias ?? 0);
  });
}

/** A linear map of fixed functions of x, such as a dictionary of observables. */
export function basisLinear({ expand = quadraticFeatures, ...options }: BasisLinearOptions): Block {
  requireFunction('basisLinear', { expand });
  return expanded('basisLinear', options, expand);
}
