import * as tf from '@tensorflow/tfjs-core';
import { type ForwardContext, type Key, type Module, ThalwegError } from '@thalweg/core';
import { requireBoolean, requireFunction, requirePositiveCount } from '@thalweg/core/internal';
import { describeValue, requireKey } from '@thalweg/tensor/internal';
import { type LinearOptions, linear } from '../linear.js';
import { defineModule, type Parts } from '../module.js';

/** A tensor, or several that are joined along their last axis, such as a state and a control. */
export type BlockInput = tf.Tensor | readonly tf.Tensor[];

/** A module that may have a regulariser. */
export interface Penalized<Context = ForwardContext> extends Module<Context> {
  penalty?(): tf.Scalar;
}

/** A module that takes one tensor or several, and has a penalty to add to the loss. */
export interface Block<Context = ForwardContext> extends Module<Context> {
  forward(x: BlockInput, context?: Context): tf.Tensor;
  /** The sum of the regularisers of its parts, to add to a loss. It is 0 if they have none. */
  penalty(): tf.Scalar;
}

/** The options of {@link nonNegativeLinear}. */
export type LinearMapOptions = Omit<LinearOptions, 'spectralNorm'>;

/** Makes a module that maps `[..., inputs]` to `[..., outputs]` as x W + b, for a W of any form. */
export type LinearMap = (options: LinearMapOptions) => Penalized;

/** The options of {@link bilinear} and {@link linearBlock}. */
export interface BlockOptions extends LinearMapOptions {
  /** Of all its inputs together. */
  inputs: number;
  /** Makes each of its linear layers. Default `linear`. */
  linearMap?: LinearMap;
}

export function joinInputs(caller: string, x: BlockInput): tf.Tensor {
  if (!Array.isArray(x)) return x as tf.Tensor;
  const fits = (part: tf.Tensor): boolean =>
    part instanceof tf.Tensor &&
    part.dtype === 'float32' &&
    part.rank > 0 &&
    tf.util.arraysEqual(part.shape.slice(0, -1), x[0].shape.slice(0, -1));
  if (x.length > 0 && x.every(fits)) return tf.concat(x, -1);
  throw new ThalwegError(
    `${caller}: several inputs must be float32 tensors that differ only in their last axis, got ${x.map(describeValue).join(' and ') || 'none'}.`,
  );
}

/** The same module, which also takes several inputs, and sums the penalties of `sources`. */
export function asBlock<Context>(
  caller: string,
  module: Module<Context>,
  sources: readonly Pick<Penalized, 'penalty'>[],
): Block<Context> {
  return {
    ...module,
    forward: (x, context) => tf.tidy(() => module.forward(joinInputs(caller, x), context)),
    penalty: () =>
      tf.tidy(() => sources.reduce((sum, source) => tf.add(sum, source.penalty?.() ?? 0), tf.scalar(0))),
  };
}

/** What every block is built with. */
export interface BlockBuilder<Options> {
  /** The options, without `linearMap`. */
  readonly options: Omit<Options, 'linearMap'>;
  /** The rest of them, for the block itself to check. */
  readonly own: Omit<Options, keyof BlockOptions>;
  /** Makes a linear layer, with the block's `bias` unless it is given one, and counts its penalty as the block's. */
  makeLinear(options: { key: Key; inputs: number; outputs: number; bias?: boolean }): Module;
  wrap<Context>(module: Module<Context>, ...others: Pick<Penalized, 'penalty'>[]): Block<Context>;
  define<Context = ForwardContext>(
    parts: Parts,
    forward: (x: tf.Tensor, context: Context) => tf.Tensor,
  ): Block<Context>;
}

/** Checks the options that all blocks share. */
export function blockBuilder<Options extends BlockOptions>(
  caller: string,
  given: Options,
): BlockBuilder<Options> {
  const { linearMap = linear, ...options } = given;
  const { key, inputs, outputs, bias: hasBias = true, linearMap: _, ...own } = given;
  requireKey(caller, key);
  requirePositiveCount(caller, { inputs, outputs });
  requireBoolean(caller, { bias: hasBias });
  requireFunction(caller, { linearMap });
  const maps: Penalized[] = [];
  return {
    options,
    own,
    makeLinear({ key, inputs, outputs, bias = hasBias }) {
      const map = linearMap({ key, inputs, outputs, bias });
      requireFunction(caller, { 'the forward of what linearMap makes': map?.forward });
      maps.push(map);
      return map;
    },
    wrap: (module, ...others) => asBlock(caller, module, [...maps, ...others]),
    define: (parts, forward) => asBlock(caller, defineModule(parts, forward), maps),
  };
}
