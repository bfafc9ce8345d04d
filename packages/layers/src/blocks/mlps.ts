import * as tf from '@tensorflow/tfjs-core';
import type { Key } from '@thalweg/core';
import { requireNoOtherOptions, requirePositive, requirePositiveCount } from '@thalweg/core/internal';
import { requireKey } from '@thalweg/tensor/internal';
import { requireWidth } from '../linear.js';
import { type MlpOptions, namedMlp } from '../mlp.js';
import { type Block, type BlockInput, type BlockOptions, blockBuilder, joinInputs } from './block.js';

/** The options of {@link mlpBlock}. */
export interface MlpBlockOptions extends BlockOptions, Omit<MlpOptions, 'spectralNorm'> {}

/** The options of {@link monteCarloMlp}. */
export interface MonteCarloMlpOptions extends MlpBlockOptions {
  /** The rate of dropout after each hidden layer, above 0. */
  dropout: number;
}

/** An MLP whose dropout stays on, so that its outputs can be sampled. */
export interface MonteCarloMlp extends Block {
  /** `count` predictions, each with its own dropped units: `[count, ..., outputs]`. */
  sample(key: Key, x: BlockInput, count: number): tf.Tensor;
}

/** {@link mlpBlock}, with errors in the name of `caller`. */
export function namedMlpBlock(caller: string, given: MlpBlockOptions, monteCarlo = false): Block {
  const { options, makeLinear, wrap } = blockBuilder(caller, given);
  // It is for the linear map to constrain the weights.
  if ('spectralNorm' in options) requireNoOtherOptions(caller, { spectralNorm: true });
  return wrap(namedMlp(caller, options, { makeLinear, monteCarlo }));
}

/** `mlp`, as a block. */
export function mlpBlock(options: MlpBlockOptions): Block {
  return namedMlpBlock('mlpBlock', options);
}

/** An MLP whose dropout draws whenever the context has a key, so that the spread of its predictions shows its doubt. */
export function monteCarloMlp(options: MonteCarloMlpOptions): MonteCarloMlp {
  const caller = 'monteCarloMlp';
  requirePositive(caller, { dropout: options.dropout });
  const block = namedMlpBlock(caller, options, true);
  const sample = (key: Key, input: BlockInput, count: number): tf.Tensor => {
    requireKey(caller, key);
    requirePositiveCount(caller, { count });
    return tf.tidy(() => {
      const x = joinInputs(caller, input);
      requireWidth(caller, x, options.inputs);
      const copies = tf.tile(tf.expandDims(x), [count, ...x.shape.map(() => 1)]);
      return block.forward(copies, { key });
    });
  };
  return { ...block, sample };
}
