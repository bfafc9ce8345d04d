import * as tf from '@tensorflow/tfjs-core';
import type { Key, Module } from '@thalweg/core';
import { requireOneOf, requirePositiveCount } from '@thalweg/core/internal';
import { foldIn } from '@thalweg/tensor';
import { type ActivationChoice, activationLayer, requireActivation } from '../activations.js';
import type { ConditionContext } from '../conditioning/modulation.js';
import { requireRate } from '../dropout.js';
import { childContext, defineModule } from '../module.js';
import { normalization } from '../norms.js';
import { sequential } from '../sequential.js';
import { sliceAxis } from './axes.js';
import { convNextBlock, residualConvBlock } from './blocks.js';
import { conv, type SpatialOptions, spatialSettings } from './conv.js';
import { type ImageNetwork, requireChannels, requireGrid } from './image-network.js';
import { upsample } from './resize.js';
import {
  conditionEncoder,
  requireContext,
  requireInputs,
  type UnetContext,
  type UnetInputs,
} from './unet-condition.js';
import { type PerAxis, perAxis, requireImages, spatialSize } from './window.js';

const BLOCKS = {
  residual: { build: residualConvBlock, kernelSize: 3, activation: 'silu' },
  convNext: { build: convNextBlock, kernelSize: 7, activation: 'gelu' },
} as const;

/** The options of {@link unet}. */
export interface UnetOptions extends SpatialOptions, UnetInputs {
  key: Key;
  /** Channels. */
  inputs: number;
  /** Default: `inputs`. */
  outputs?: number;
  /** The width of each level. Each has half the grid of the one before, rounded up. Default `[32, 64]`. */
  channels?: readonly number[];
  /** How many blocks a level has on the way down, and again on the way up. Default 1. */
  blocks?: number;
  /** `residualConvBlock` or `convNextBlock`. Default `residual`. */
  block?: 'residual' | 'convNext';
  /** Of the blocks, whose default it is. */
  kernelSize?: PerAxis;
  /** Default: the blocks' own. */
  activation?: ActivationChoice;
  /** The rate of dropout in each block. Default 0. */
  dropout?: number;
}

/**
 * Maps `[batch, ...space, inputs]` to `[batch, ...space, outputs]`, through `down` and `reduce` to the coarsest level and
 * back through `enlarge` and `up`, where each level's own result from the way down is joined on. The time and the
 * condition modulate every block. A grid needs 2^(levels − 1) positions on each axis, and need not be even.
 */
export function unet(options: UnetOptions): ImageNetwork<UnetContext> {
  const { block = 'residual', ...others } = { ...options };
  requireOneOf(Object.keys(BLOCKS))('unet', { block });
  const {
    inputs,
    outputs = inputs,
    channels = [32, 64],
    blocks = 1,
    activation = BLOCKS[block].activation,
    dropout = 0,
    time = false,
    classes = 0,
    conditions = 0,
    fieldChannels = 0,
    ...rest
  } = others;
  const { key, kernelSize, ...spatial } = spatialSettings('unet', rest, BLOCKS[block].kernelSize);
  const { dimensions } = spatial;
  const given = { time, classes, conditions, fieldChannels };
  requirePositiveCount('unet', { inputs, outputs, blocks });
  requireChannels('unet', channels);
  requireActivation('unet', { activation });
  requireRate('unet', { dropout });
  requireInputs(given);

  let made = 0;
  const nextKey = (): Key => foldIn(key, made++);
  const features = 4 * channels[0];
  const encoder = conditionEncoder(nextKey(), given, features);
  const shared = { ...spatial, kernelSize, activation, dropout, conditions: encoder ? features : 0 };
  const level = (from: number, to: number): Module<ConditionContext> =>
    sequential(
      Array.from({ length: blocks }, (_, i) =>
        BLOCKS[block].build({ ...shared, key: nextKey(), inputs: i === 0 ? from : to, outputs: to }),
      ),
    );
  const between = (from: number, to: number, window = {}): Module =>
    conv({ ...spatial, ...window, key: nextKey(), inputs: from, outputs: to });

  const input = between(inputs + fieldChannels, channels[0]);
  const down = channels.map((width) => level(width, width));
  const reduce = channels.slice(1).map((width, i) => between(channels[i], width, { stride: 2 }));
  const enlarge = channels.slice(1).map((width, i) => between(width, channels[i], { kernelSize: 1 }));
  const up = channels.map((width, i) => level(i < enlarge.length ? 2 * width : width, width));
  const [norm, activate] = [normalization('group', channels[0]), activationLayer(activation)];
  const output = between(channels[0], outputs);
  const double = upsample({ dimensions });

  const least = Array<number>(dimensions).fill(2 ** reduce.length);
  function outputSize(size: readonly number[]): number[] {
    requireGrid('unet', size, least, `${channels.length} levels`);
    return perAxis('unet', 'size', size, dimensions);
  }

  function through(i: number, x: tf.Tensor, context: ConditionContext): tf.Tensor {
    let h = down[i].forward(x, childContext(context, 0));
    if (i < reduce.length) {
      const coarse = through(i + 1, reduce[i].forward(h), childContext(context, 1));
      // An odd length comes back one too long.
      const fine = spatialSize(h).reduce(
        (y, length, axis) => sliceAxis(y, axis + 1, 0, length),
        double.forward(enlarge[i].forward(coarse)),
      );
      h = tf.concat([h, fine], -1);
    }
    return up[i].forward(h, childContext(context, 2));
  }

  const parts = { encoder, input, down, reduce, enlarge, up, norm, activation: activate, output };
  const network = defineModule<UnetContext>(parts, (x, context) => {
    requireImages('unet', x, dimensions, inputs);
    outputSize(spatialSize(x));
    requireContext(given, x, context);
    const h = input.forward(context.field ? tf.concat([x, context.field], -1) : x);
    const features = through(0, h, { ...context, condition: encoder?.forward(x, context) });
    return output.forward(activate.forward(norm.forward(features)));
  });
  return Object.assign(network, { outputSize });
}
