import * as tf from '@tensorflow/tfjs-core';
import { type Key, ThalwegError } from '@thalweg/core';
import {
  requireBoolean,
  requireCount,
  requireFraction,
  requireNoOtherOptions,
  requirePositiveCount,
} from '@thalweg/core/internal';
import type { FlowContext, FlowNetwork } from '@thalweg/generative';
import { childContext, defineModule, layerNorm, linear, mlp } from '@thalweg/layers';
import { sinusoidalPositions, transformerBlock } from '@thalweg/layers/attention';
import { film } from '@thalweg/layers/conditioning';
import { split } from '@thalweg/tensor';
import { describeValue, requireKey } from '@thalweg/tensor/internal';
import { maskOf, requireClouds } from './checks.js';
import { inducedBlock } from './induced-block.js';

/** The size of a point transformer. */
export interface TransformerSize {
  /** Default 64. */
  features?: number;
  /** It must divide `features`. Default 4. */
  heads?: number;
  /** Default 2. */
  blocks?: number;
  /** Points attend through this many learned ones, at a cost linear in their number. With null, each attends to all. Default 16. */
  inducingPoints?: number | null;
  /** It also sees sin(2ᵏx) and cos(2ᵏx) for k from 1 to this, which shows it fine detail. Default 2. */
  octaves?: number;
  /** Default 0. */
  dropout?: number;
}

/** The options of {@link pointTransformer}. */
export interface PointTransformerOptions extends TransformerSize {
  key: Key;
  /** The numbers of a point. Default 3. */
  inputs?: number;
  /** Default `inputs`. */
  outputs?: number;
  /** Whether it takes `time`, float32 `[batch]` from 0 to 1, as the network of a flow does. Default false. */
  time?: boolean;
  /** If given, it takes `condition`, float32 `[batch, conditions]`. */
  conditions?: number;
}

const TIME_FEATURES = 16;

/** Checks the options, and fills in their defaults. */
export function settingsOf(
  caller: string,
  options: PointTransformerOptions,
): Required<PointTransformerOptions> {
  const {
    key,
    inputs = 3,
    outputs = inputs,
    features = 64,
    heads = 4,
    blocks = 2,
    inducingPoints = 16,
    octaves = 2,
    dropout = 0,
    time = false,
    conditions = 0,
    ...rest
  } = { ...options };
  requireKey(caller, key);
  requireNoOtherOptions(caller, rest);
  requirePositiveCount(caller, {
    inputs,
    outputs,
    features,
    heads,
    blocks,
    inducingPoints: inducingPoints ?? 1,
  });
  requireCount(caller, { octaves, conditions });
  requireFraction(caller, { dropout });
  requireBoolean(caller, { time });
  if (features % heads !== 0)
    throw new ThalwegError(
      `${caller}: ${heads} heads do not divide ${features} features. Change one of them.`,
    );
  return {
    key,
    inputs,
    outputs,
    features,
    heads,
    blocks,
    inducingPoints,
    octaves,
    dropout,
    time,
    conditions,
  };
}

const NAME = 'pointTransformer';

/** The input of this name as a list of one, or of none if the transformer was not built to take it. */
function taken(name: string, value: tf.Tensor | undefined, shape: number[] | undefined): tf.Tensor[] {
  if (value === undefined && !shape) return [];
  if (shape && value?.dtype === 'float32' && tf.util.arraysEqual(value.shape, shape)) return [value];
  const needed = shape ? `float32 [${shape.join(', ')}] as its` : 'no';
  throw new ThalwegError(`${NAME}: it was built for ${needed} ${name}, got ${describeValue(value)}.`);
}

/**
 * A transformer on sets: reordering the points reorders its output alike. Maps `[batch, points, inputs]` to
 * `[batch, points, outputs]`, for any number of points. The time and the condition scale and shift the input of each
 * block. Points that the context's `mask` `[batch, points]` leaves out have no effect, and give zeros.
 */
export function pointTransformer(options: PointTransformerOptions): FlowNetwork {
  const settings = settingsOf(NAME, options);
  const { inputs, outputs, features, heads, inducingPoints, octaves, dropout, conditions } = settings;
  const [inputKey, outputKey, contextKey, ...keys] = split(settings.key, 3 + 2 * settings.blocks);
  const known = conditions + (settings.time ? TIME_FEATURES : 0);
  const [blockKeys, filmKeys] = [keys.slice(0, settings.blocks), keys.slice(settings.blocks)];
  const parts = {
    input: linear({ key: inputKey, inputs: inputs * (1 + 2 * octaves), outputs: features }),
    context: known
      ? mlp({ key: contextKey, inputs: known, hidden: [2 * features], outputs: features, activation: 'silu' })
      : undefined,
    films: known ? filmKeys.map((key) => film({ key, channels: features, conditions: features })) : [],
    blocks: blockKeys.map((key) => {
      const block = { key, features, heads, hidden: 2 * features, dropout };
      return inducingPoints === null ? transformerBlock(block) : inducedBlock(inducingPoints, block);
    }),
    norm: layerNorm({ features }),
    output: linear({ key: outputKey, inputs: features, outputs }),
  };

  return defineModule<FlowContext>(parts, (given, { time, condition, mask, field, memory, ...context }) => {
    requireClouds(NAME, { x: given }, inputs);
    if (field || memory) throw new ThalwegError(`${NAME}: it takes a condition, but no field or memory.`);
    const [batch] = given.shape;
    const facts = [
      ...taken('time', time, settings.time ? [batch] : undefined).map((t) =>
        sinusoidalPositions(tf.mul(100, t), TIME_FEATURES, { base: 100 }),
      ),
      ...taken('condition', condition, conditions ? [batch, conditions] : undefined),
    ];
    const shared = parts.context?.forward(tf.concat(facts, 1));
    const counts = mask && maskOf(NAME, 'mask', mask, given);
    const kept = (values: tf.Tensor): tf.Tensor => (counts ? tf.where(counts, values, 0) : values);

    const x = kept(given);
    const angles = Array.from({ length: octaves }, (_, k) => tf.mul(2 ** (k + 1), x));
    let h = parts.input.forward(
      tf.concat([x, ...angles.flatMap((angle) => [tf.sin(angle), tf.cos(angle)])], 2),
    );
    for (const [i, block] of parts.blocks.entries()) {
      if (shared) h = parts.films[i].forward(h, { condition: shared });
      h = block.forward(h, { ...childContext(context, i), mask });
    }
    return kept(parts.output.forward(parts.norm.forward(h)));
  });
}
