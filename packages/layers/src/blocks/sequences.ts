import * as tf from '@tensorflow/tfjs-core';
import { requireNoOtherOptions } from '@thalweg/core/internal';
import { scoped, split } from '@thalweg/tensor';
import {
  namedTransformer,
  type TransformerContext,
  type TransformerOptions,
} from '../attention/transformer.js';
import { requireSequences } from '../linear.js';
import { namedRnn, type RnnContext, type RnnOptions, type RnnResult } from '../rnn.js';
import { type Block, type BlockInput, type BlockOptions, blockBuilder, joinInputs } from './block.js';

/** The options of {@link rnnBlock}. */
export interface RnnBlockOptions extends BlockOptions, RnnOptions {
  /** Default true. */
  learnInitialState?: boolean;
}

/** A recurrent network as a block. */
export interface RnnBlock extends Block<RnnContext> {
  /** What `forward` gives, and the state from which to go on. */
  run(x: BlockInput, context?: RnnContext): RnnResult;
}

/**
 * A linear map, `output`, of the last state of an `rnn`. Maps `[batch, steps, inputs]` to `[batch, outputs]`, and takes
 * `[batch, inputs]` as one step.
 */
export function rnnBlock(options: RnnBlockOptions): RnnBlock {
  const caller = 'rnnBlock';
  const { own, makeLinear, define } = blockBuilder(caller, options);
  const { key, inputs, outputs, bias } = options;
  const { learnInitialState = true, hidden } = own;
  const [rnnKey, outputKey] = split(key);
  const rnn = namedRnn(caller, { ...own, key: rnnKey, inputs, bias, learnInitialState }, makeLinear);
  const output = makeLinear({ key: outputKey, inputs: hidden[hidden.length - 1], outputs });
  const run = (input: BlockInput, context?: RnnContext): RnnResult =>
    scoped(() => {
      const x = joinInputs(caller, input);
      const { state } = rnn.run(x?.rank === 2 ? tf.expandDims(x, 1) : x, context);
      return { output: output.forward(state[state.length - 1]), state };
    });
  return { ...define<RnnContext>({ rnn, output }, (x, context) => run(x, context).output), run };
}

/** The options of {@link transformerEncoder}. */
export interface TransformerEncoderOptions
  extends BlockOptions,
    Omit<TransformerOptions, 'features' | 'memoryFeatures' | 'blocks'> {
  /** Default 3. */
  blocks?: number;
  /** Default true. */
  causal?: boolean;
  /** Default false. */
  normFirst?: boolean;
  /** Default `relu`. */
  activation?: TransformerOptions['activation'];
}

/**
 * A linear map, `output`, of each token of a `transformer` as wide as the inputs. Maps `[batch, tokens, inputs]` to
 * `[batch, tokens, outputs]`. `linearMap` makes only that last map.
 */
export function transformerEncoder(options: TransformerEncoderOptions): Block<TransformerContext> {
  const caller = 'transformerEncoder';
  const { own, makeLinear, define } = blockBuilder(caller, options);
  const { key, inputs, outputs, bias } = options;
  const { blocks = 3, causal = true, normFirst = false, activation = 'relu', ...rest } = own;
  for (const name of ['features', 'memoryFeatures'])
    if (name in rest) requireNoOtherOptions(caller, { [name]: true });
  const [transformerKey, outputKey] = split(key);
  const settings = { ...rest, blocks, causal, normFirst, activation, bias };
  const transformer = namedTransformer(caller, { ...settings, key: transformerKey, features: inputs });
  const output = makeLinear({ key: outputKey, inputs, outputs });
  return define<TransformerContext>({ transformer, output }, (x, context) => {
    requireSequences(caller, x, inputs, 'inputs');
    return output.forward(transformer.forward(x, context));
  });
}
