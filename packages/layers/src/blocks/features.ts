import * as tf from '@tensorflow/tfjs-core';
import { requireFunction, requireNoOtherOptions, ThalwegError } from '@thalweg/core';
import { describeValue } from '@thalweg/tensor';
import { requireWidth } from '../linear.js';
import { type Block, type BlockInput, type BlockOptions, blockBuilder, joinInputs } from './block.js';

export interface BasisLinearOptions extends BlockOptions {
  /** Maps `[..., inputs]` to `[..., terms]`. Default `quadraticFeatures`. */
  expand?: (x: tf.Tensor) => tf.Tensor;
}

/** xᵢ xⱼ for each i and, within it, each j from `firstPartner(i)` on. */
function products(x: tf.Tensor, firstPartner: (i: number) => number): tf.Tensor {
  const indices = [...Array(x.shape.at(-1)).keys()];
  const pairs = indices.flatMap((i) => indices.slice(firstPartner(i)).map((j) => [i, j]));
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
    return tf.concat([x, products(x, (i) => i)], -1);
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

/** yₖ = Σ xᵢ xⱼ Wᵢⱼₖ + bₖ. `weight` is `[inputs², outputs]`, with row i · inputs + j for the pair i, j. */
export function bilinear(options: BlockOptions): Block {
  return expanded('bilinear', options, (x) => products(x, () => 0));
}

/** A linear map of fixed functions of x, such as a dictionary of observables. */
export function basisLinear({ expand = quadraticFeatures, ...options }: BasisLinearOptions): Block {
  requireFunction('basisLinear', { expand });
  return expanded('basisLinear', options, expand);
}
