import * as tf from '@tensorflow/tfjs-core';
import { type Key, type Module, ThalwegError } from '@thalweg/core';
import { requireNoOtherOptions, requirePositiveCount } from '@thalweg/core/internal';
import { defineModule, layerNorm, linear, mlp } from '@thalweg/layers';
import { multiHeadAttention, sinusoidalPositions } from '@thalweg/layers/attention';
import { film } from '@thalweg/layers/conditioning';
import { split } from '@thalweg/tensor';
import { describeValue, requireKey } from '@thalweg/tensor/internal';
import type { FlowContext, FlowNetwork } from '../flow/network.js';
import { cellCentres, cellsOver, fromPatches, toPatches } from './grid.js';
import { feedForward, type Nonlinearity, requireNonlinearity } from './nonlinearity.js';

/** The options of {@link rotaryTransformer}. */
export interface RotaryTransformerOptions {
  key: Key;
  /** Of the grid that it takes and gives. */
  channels: number;
  /** Of the `memory` that it attends to. */
  memoryFeatures: number;
  /** A multiple of 4 × `heads`. Default 64. */
  features?: number;
  /** Default 4. */
  heads?: number;
  /** Default 3. */
  blocks?: number;
  /** The side of the square of cells that makes a token. Default 2. */
  patchSize?: number;
  /** Of the feed-forward networks. Default `bezier`, for pillars. */
  activation?: Nonlinearity;
}

type Settings = Required<RotaryTransformerOptions>;

interface BlockContext extends Required<Pick<FlowContext, 'condition' | 'memory' | 'mask'>> {
  readonly positions: tf.Tensor;
}

const NAME = 'rotaryTransformer';
/** Times and positions are stretched by these, and each has this many waves, with frequencies from 1 to 1 / BASE. */
const [TIME_SPAN, GRID_SPAN, WAVES, BASE] = [30, 6, 32, 30];

/** FiLM of a layer norm. */
function modulatedNorm(key: Key, features: number): Module<Pick<BlockContext, 'condition'>> {
  const norm = layerNorm({ features, affine: false });
  const modulation = film({ key, channels: features, conditions: features });
  return defineModule({ modulation }, (x, { condition }) =>
    modulation.forward(norm.forward(x), { condition }),
  );
}

/** Three residual branches: attention within the image, attention to the text, and the feed-forward network. */
function block(key: Key, { features, heads, memoryFeatures, activation }: Settings): Module<BlockContext> {
  const keys = split(key, 5);
  const parts = {
    attentionNorm: modulatedNorm(keys[0], features),
    attention: multiHeadAttention({ key: keys[1], features, heads, rotary: { base: BASE } }),
    crossAttentionNorm: layerNorm({ features }),
    crossAttention: multiHeadAttention({ key: keys[2], features, heads, memoryFeatures }),
    feedForwardNorm: modulatedNorm(keys[3], features),
    feedForward: feedForward(keys[4], features, activation),
  };
  return defineModule<BlockContext>(parts, (x, { condition, memory, mask, positions }) => {
    let h = tf.add(x, parts.attention.forward(parts.attentionNorm.forward(x, { condition }), { positions }));
    h = tf.add(h, parts.crossAttention.forward(parts.crossAttentionNorm.forward(h), { memory, mask }));
    return tf.add(h, parts.feedForward.forward(parts.feedForwardNorm.forward(h, { condition })));
  });
}

/** The mean of the tokens that count, or zeros if none does. */
function meanOfTokens(memory: tf.Tensor, mask: tf.Tensor): tf.Tensor {
  const weights = tf.expandDims(tf.cast(mask, 'float32'), -1);
  return tf.div(tf.sum(tf.mul(memory, weights), 1), tf.maximum(tf.sum(weights, 1), 1));
}

function requireInputs(x: tf.Tensor, context: FlowContext, { channels, memoryFeatures }: Settings): void {
  const { time, memory, mask, condition, field } = context;
  const count = x?.shape?.[0];
  const tokens = memory?.shape?.[1];
  const fits =
    x?.rank === 4 &&
    x.shape[3] === channels &&
    `${time?.shape}` === `${count}` &&
    `${memory?.shape}` === `${[count, tokens, memoryFeatures]}` &&
    (mask === undefined || `${mask.shape}` === `${[count, tokens]}`);
  if (condition ?? field) throw new ThalwegError(`${NAME}: it takes a memory, and no condition or field.`);
  if (fits) return;
  throw new ThalwegError(
    `${NAME}: expected [n, height, width, ${channels}] with { time: [n], memory: [n, tokens, ${memoryFeatures}], mask: [n, tokens] }, ` +
      `got ${[x, time, memory, mask].map(describeValue).join('; ')}.`,
  );
}

/**
 * The network of a flow on a grid of any size, `[n, height, width, channels]`, given a `time` and a text as `memory`.
 * Patches are its tokens. The time and the text's mean set the FiLM of each norm. Positions are shares of the grid, so
 * a larger grid holds the same picture and not more of it.
 */
export function rotaryTransformer(options: RotaryTransformerOptions): FlowNetwork {
  const { key, channels, memoryFeatures, ...optional } = { ...options };
  const {
    features = 64,
    heads = 4,
    blocks: count = 3,
    patchSize = 2,
    activation = 'bezier',
    ...rest
  } = optional;
  const sizes = { channels, memoryFeatures, features, heads, blocks: count, patchSize };
  requireKey(NAME, key);
  requirePositiveCount(NAME, sizes);
  requireNonlinearity(NAME, { activation });
  requireNoOtherOptions(NAME, rest);
  if (features % (4 * heads) !== 0) {
    throw new ThalwegError(
      `${NAME}: each of ${heads} heads turns pairs of features on two axes, so features must be a multiple of ${4 * heads}, got ${features}.`,
    );
  }
  const settings = { key, activation, ...sizes };
  const [keys, patch] = [split(key, 6), patchSize ** 2 * channels];
  const parts = {
    patches: linear({ key: keys[0], inputs: patch, outputs: features }),
    places: linear({ key: keys[1], inputs: 2 * WAVES, outputs: features, bias: false }),
    condition: mlp({
      key: keys[2],
      inputs: WAVES + memoryFeatures,
      hidden: [features],
      outputs: features,
      activation: 'silu',
      outputActivation: 'silu',
    }),
    blocks: split(keys[3], count).map((source) => block(source, settings)),
    outputNorm: modulatedNorm(keys[4], features),
    output: linear({ key: keys[5], inputs: features, outputs: patch }),
  };

  return defineModule<FlowContext>(parts, (x, context) => {
    requireInputs(x, context, settings);
    const { time, memory, mask = tf.ones(memory.shape.slice(0, 2)) } = context as Required<FlowContext>;
    const waves = (at: tf.Tensor): tf.Tensor => sinusoidalPositions(at, WAVES, { base: BASE });
    const size = x.shape.slice(1, 3);
    const positions = tf.mul(cellCentres(cellsOver(size, patchSize)), GRID_SPAN);
    const places = parts.places.forward(tf.reshape(waves(positions), [-1, 2 * WAVES]));
    const condition = parts.condition.forward(
      tf.concat([waves(tf.mul(time, TIME_SPAN)), meanOfTokens(memory, mask)], 1),
    );
    const tokens = parts.blocks.reduce(
      (h, next) => next.forward(h, { condition, memory, mask, positions }),
      tf.add(parts.patches.forward(toPatches(x, patchSize)), places),
    );
    return fromPatches(
      parts.output.forward(parts.outputNorm.forward(tokens, { condition })),
      patchSize,
      size,
    );
  });
}
