import * as tf from '@tensorflow/tfjs-core';
import { type Module, ThalwegError } from '@thalweg/core';
import { requireBoolean, requirePositive, requirePositiveCount } from '@thalweg/core/internal';
import { checkpointed, split } from '@thalweg/tensor';
import { type ActivationChoice, requireActivation } from '../activations.js';
import { dropout } from '../dropout.js';
import { requireSequences } from '../linear.js';
import { mlp } from '../mlp.js';
import { childContext, defineModule } from '../module.js';
import { layerNorm } from '../norms.js';
import {
  type AttentionContext,
  attentionSettings,
  type MultiHeadAttentionOptions,
  multiHeadAttention,
} from './multi-head.js';

/** The options of {@link transformerBlock}. */
export interface TransformerBlockOptions extends MultiHeadAttentionOptions {
  /** If given, attention to a `memory` of this width follows attention within the sequence. */
  memoryFeatures?: number;
  /** The width inside the feed-forward network. Default 4 × `features`. */
  hidden?: number;
  /** Default `gelu`. */
  activation?: ActivationChoice;
  /** True for x + f(norm(x)), and false for norm(x + f(x)), as in BERT. Default true. */
  normFirst?: boolean;
  /** Of the layer norms. Default 1e-5. */
  epsilon?: number;
  /** The rate of dropout on attention weights, inside the feed-forward network and on each branch. Default 0. */
  dropout?: number;
  /** Whether the linear layers have one. Default true. */
  bias?: boolean;
}

/** The options of {@link transformer}. */
export interface TransformerOptions extends TransformerBlockOptions {
  blocks: number;
  /** Whether a gradient keeps only each block's input, and computes the rest again. Default false. */
  gradientCheckpointing?: boolean;
}

/** What a transformer may read besides its input. */
export interface TransformerContext extends AttentionContext {
  /** Where `mask` is that of a `memory`, this is the mask of the input's own tokens. */
  readonly selfMask?: tf.Tensor;
}

/** Checks the options, and fills in their defaults. */
function blockSettings(
  caller: string,
  options: TransformerBlockOptions,
): Required<Omit<TransformerBlockOptions, 'memoryFeatures'>> & { memoryFeatures?: number } {
  const {
    hidden = 4 * options.features,
    activation = 'gelu',
    normFirst = true,
    epsilon = 1e-5,
    ...rest
  } = options;
  const shared = attentionSettings(caller, rest);
  requirePositiveCount(caller, { hidden });
  requireActivation(caller, { activation });
  requireBoolean(caller, { normFirst });
  requirePositive(caller, { epsilon });
  return { ...shared, memoryFeatures: options.memoryFeatures, hidden, activation, normFirst, epsilon };
}

const NAME = 'transformerBlock';

/**
 * Residual branches, each with a layer norm: `attention`, then `crossAttention` if there is a memory, and then
 * `feedForward`. Maps `[batch, tokens, features]` to the same shape. `causal` and `rotary` are for the first.
 */
export function transformerBlock(options: TransformerBlockOptions): Module<TransformerContext> {
  const settings = blockSettings(NAME, options);
  const { key, features, heads, memoryFeatures, causal, rotary, hidden, activation, normFirst, epsilon } =
    settings;
  const shared = { dropout: settings.dropout, bias: settings.bias };
  const [selfKey, crossKey, forwardKey] = split(key, 3);
  const norm = (): Module => layerNorm({ features, epsilon });
  const parts = {
    attention: multiHeadAttention({ key: selfKey, features, heads, causal, rotary, ...shared }),
    attentionNorm: norm(),
    ...(memoryFeatures && {
      crossAttention: multiHeadAttention({ key: crossKey, features, heads, memoryFeatures, ...shared }),
      crossAttentionNorm: norm(),
    }),
    feedForward: mlp({
      key: forwardKey,
      inputs: features,
      hidden: [hidden],
      outputs: features,
      activation,
      ...shared,
    }),
    feedForwardNorm: norm(),
  };
  const drop = dropout({ rate: settings.dropout });

  const branch = (
    x: tf.Tensor,
    f: Module<AttentionContext>,
    itsNorm: Module,
    context: AttentionContext,
  ): tf.Tensor => {
    const change = f.forward(normFirst ? itsNorm.forward(x) : x, childContext(context, 0));
    const sum = tf.add(x, drop.forward(change, childContext(context, 1)));
    return normFirst ? sum : itsNorm.forward(sum);
  };

  return defineModule<TransformerContext>(parts, (x, { memory, mask, selfMask, positions, ...context }) => {
    requireSequences(NAME, x, features);
    if (!memory !== !memoryFeatures) {
      throw new ThalwegError(
        memory
          ? `${NAME}: it was built with no attention to a memory. Build it with \`memoryFeatures: ${memory.shape?.at(-1)}\`.`
          : `${NAME}: it attends to a memory of shape [batch, tokens, ${memoryFeatures}]. Call forward(x, { memory }).`,
      );
    }
    if (mask && selfMask && !memory) {
      throw new ThalwegError(`${NAME}: with no memory, mask and selfMask are of the same tokens. Give one.`);
    }
    const own = { ...childContext(context, 0), mask: memory ? selfMask : (mask ?? selfMask), positions };
    let h = branch(x, parts.attention, parts.attentionNorm, own);
    if (parts.crossAttention && parts.crossAttentionNorm) {
      h = branch(h, parts.crossAttention, parts.crossAttentionNorm, {
        ...childContext(context, 1),
        memory,
        mask,
      });
    }
    return branch(h, parts.feedForward, parts.feedForwardNorm, childContext(context, 2));
  });
}

/** {@link transformer}, with errors in the name of `caller`. */
export function namedTransformer(caller: string, given: TransformerOptions): Module<TransformerContext> {
  const { blocks: count, gradientCheckpointing = false, ...options } = given;
  requirePositiveCount(caller, { blocks: count });
  requireBoolean(caller, { gradientCheckpointing });
  const { key, features, normFirst, epsilon } = blockSettings(caller, options);
  const blocks = split(key, count).map((blockKey) => transformerBlock({ ...options, key: blockKey }));
  const norm = normFirst ? layerNorm({ features, epsilon }) : undefined;
  const passes = blocks.map(({ forward }) => (gradientCheckpointing ? checkpointed(forward) : forward));
  return defineModule<TransformerContext>({ blocks, norm }, (x, context) => {
    const y = passes.reduce((h, pass, i) => pass(h, childContext(context, i)), x);
    return norm?.forward(y) ?? y;
  });
}

/** Transformer blocks in turn, named `blocks.0` and so on. With `normFirst`, a last layer `norm` follows them. */
export function transformer(options: TransformerOptions): Module<TransformerContext> {
  return namedTransformer('transformer', options);
}
