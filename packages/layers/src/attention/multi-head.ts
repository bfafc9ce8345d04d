import * as tf from '@tensorflow/tfjs-core';
import { type ForwardContext, type Key, type Module, ThalwegError } from '@thalweg/core';
import {
  requireBoolean,
  requireNoOtherOptions,
  requirePositive,
  requirePositiveCount,
} from '@thalweg/core/internal';
import { split } from '@thalweg/tensor';
import { describeValue, requireKey } from '@thalweg/tensor/internal';
import { dropout, requireRate } from '../dropout.js';
import { linear, requireSequences } from '../linear.js';
import { defineModule } from '../module.js';
import { attentionWeights, weighValues } from './attention.js';
import { rotaryPositions, type SinusoidalOptions } from './positions.js';

/** The options of {@link multiHeadAttention}. */
export interface MultiHeadAttentionOptions {
  key: Key;
  features: number;
  /** It must divide `features`. */
  heads: number;
  /** Of the `memory` that is attended to. Default `features`. */
  memoryFeatures?: number;
  /** Whether token i attends only to tokens 0 to i. Default false. */
  causal?: boolean;
  /** Whether each head's queries and keys get `rotaryPositions`, or their `base`. Default false. */
  rotary?: boolean | SinusoidalOptions;
  /** The rate at which attention weights are dropped in training. Default 0. */
  dropout?: number;
  /** Whether the four projections have one. Default true. */
  bias?: boolean;
}

/** What attention may read besides its input. */
export interface AttentionContext extends ForwardContext {
  /** What to attend to, `[batch, keys, memoryFeatures]`. Default the input itself. */
  readonly memory?: tf.Tensor;
  /** True or 1 for the tokens that may be attended to: `[batch, keys]`, or `[batch, queries, keys]`. A batch of 1 serves all. */
  readonly mask?: tf.Tensor;
  /** For a `rotary` layer: `[tokens]` or `[tokens, axes]`. */
  readonly positions?: tf.Tensor;
}

/** Checks the options, and fills in their defaults. */
export function attentionSettings(
  caller: string,
  options: MultiHeadAttentionOptions,
): Required<MultiHeadAttentionOptions> {
  const {
    key,
    features,
    heads,
    memoryFeatures = features,
    causal = false,
    rotary = false,
    dropout: rate = 0,
    bias = true,
    ...rest
  } = options;
  requireKey(caller, key);
  requireNoOtherOptions(caller, rest);
  requirePositiveCount(caller, { features, heads, memoryFeatures });
  requireRate(caller, { dropout: rate });
  requireBoolean(caller, { causal, bias });
  if (typeof rotary === 'object' && rotary) {
    const { base = 1, ...others } = rotary;
    requirePositive(caller, { 'rotary.base': base });
    requireNoOtherOptions(caller, others);
  } else requireBoolean(caller, { rotary });
  if (features % (rotary ? 2 * heads : heads) !== 0) {
    throw new ThalwegError(
      `${caller}: ${heads} heads do not divide the ${features} features of [batch, tokens, ${features}]${rotary ? ' into pairs, which rotary positions turn' : ''}. Change one of them.`,
    );
  }
  return { key, features, heads, memoryFeatures, causal, rotary, dropout: rate, bias };
}

const NAME = 'multiHeadAttention';

/** The mask as `[batch, 1, queries, keys]`, where any but the last may be 1. */
function maskOfHeads(mask: tf.Tensor, [batch, queries]: number[], keys: number): tf.Tensor {
  const shape = mask?.rank === 2 ? mask.shape.toSpliced(1, 0, 1) : mask?.shape;
  if (
    shape?.length === 3 &&
    [1, batch].includes(shape[0]) &&
    [1, queries].includes(shape[1]) &&
    shape[2] === keys
  ) {
    return tf.reshape(mask, shape.toSpliced(1, 0, 1));
  }
  throw new ThalwegError(
    `${NAME}: the mask must be [${batch}, ${keys}] or [${batch}, ${queries}, ${keys}], got ${describeValue(mask)}.`,
  );
}

/**
 * output(concat(attention(Qₕ, Kₕ, Vₕ))), where the heads h divide the projections `query` of x, and `key` and `value` of
 * the memory. Maps `[batch, tokens, features]` to the same shape.
 */
export function multiHeadAttention(options: MultiHeadAttentionOptions): Module<AttentionContext> {
  const settings = attentionSettings(NAME, options);
  const { features, heads, memoryFeatures, causal, rotary, bias } = settings;
  const [query, key, value, output] = split(settings.key, 4).map((source, i) =>
    linear({ key: source, inputs: i === 1 || i === 2 ? memoryFeatures : features, outputs: features, bias }),
  );
  const drop = dropout({ rate: settings.dropout });
  const toHeads = (x: tf.Tensor): tf.Tensor =>
    tf.transpose(tf.reshape(x, [...x.shape.slice(0, 2), heads, features / heads]), [0, 2, 1, 3]);

  const requireContext = (x: tf.Tensor, { memory, positions }: AttentionContext): void => {
    const refuse = (reason: string): never => {
      throw new ThalwegError(`${NAME}: ${reason}.`);
    };
    if (positions && !rotary) refuse('positions are for a layer that is built with `rotary: true`');
    if (memory && rotary)
      refuse('rotary positions are for attention within one sequence, but there is a memory');
    if (!memory && memoryFeatures === features) return;
    requireSequences(`${NAME}'s memory`, memory as tf.Tensor, memoryFeatures, 'memoryFeatures');
    if (memory?.shape[0] !== x.shape[0]) {
      refuse(`the memory needs a row for each of the input's ${x.shape[0]}, got ${describeValue(memory)}`);
    }
  };

  return defineModule<AttentionContext>({ query, key, value, output }, (x, context) => {
    requireSequences(NAME, x, features);
    requireContext(x, context);
    const { memory = x, mask, positions } = context;
    const place = (h: tf.Tensor): tf.Tensor =>
      rotary ? rotaryPositions(h, { ...(rotary !== true && rotary), positions }) : h;
    const weights = attentionWeights(place(toHeads(query.forward(x))), place(toHeads(key.forward(memory))), {
      mask: mask && maskOfHeads(mask, x.shape, memory.shape[1] as number),
      causal,
    });
    const mixed = weighValues(drop.forward(weights, context), toHeads(value.forward(memory)));
    return output.forward(tf.reshape(tf.transpose(mixed, [0, 2, 1, 3]), x.shape));
  });
}
