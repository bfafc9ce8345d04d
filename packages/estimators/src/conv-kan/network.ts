// A convolutional KAN as a map from rows of pixels to rows of outputs.
import * as tf from '@tensorflow/tfjs-core';
import { type ForwardContext, type Key, type Module, ThalwegError } from '@thalweg/core';
import {
  type ConvKanDescription,
  type ConvKanOptions,
  type ConvKanResult,
  convKan,
} from '@thalweg/kan/convolution';
import { defineModule } from '@thalweg/layers';
import { averagePool } from '@thalweg/layers/convolution';
import type { ImageLayout } from '../images/index.js';
import type { ConvKanSettings } from './settings.js';

/** The model file keeps this, so that it does not depend on how `auto` is settled. */
export interface Design {
  readonly shrink: number;
  readonly network: ConvKanDescription;
}

export interface ImageNetwork extends Module {
  readonly design: Design;
  /** From `[n, height, width, channels]`. What an architecture gives for each pixel is averaged. */
  run(images: tf.Tensor, context: ForwardContext): ConvKanResult;
}

type Shape = ImageLayout['shape'];
type Choice = Omit<ConvKanOptions, 'key'>;

const MOST_AUTO_SIDE = 48;
const AUTO_CHANNELS = [[32], [16, 32], [16, 32, 64], [8, 16, 32, 64]];
/** With auto, no stage is added that would leave a shorter side than this. */
const LEAST_AUTO_SIDE = 3;

/** An image that is one pixel high or wide is a sequence. */
function sizeOf([height, width]: Shape, shrink: number): number[] {
  const sides = height === 1 || width === 1 ? [height * width] : [height, width];
  return sides.map((side) => Math.ceil(side / shrink));
}

function autoShrink(shape: Shape): number {
  const isSmall = (shrink: number): boolean =>
    tf.util.sizeFromShape(sizeOf(shape, shrink)) <= MOST_AUTO_SIDE ** 2;
  let shrink = 1;
  while (!isSmall(shrink)) shrink++;
  return shrink;
}

function autoChannels(size: readonly number[]): number[] {
  const side = Math.min(...size);
  return AUTO_CHANNELS.findLast((_, halvings) => side >= LEAST_AUTO_SIDE * 2 ** halvings) ?? AUTO_CHANNELS[0];
}

export function createNetwork(key: Key, shape: Shape, shrink: number, choice: Choice): ImageNetwork {
  const kan = convKan({ ...choice, key });
  const { architecture, channels, dimensions } = kan.description;
  const size = sizeOf(shape, shrink);
  if (Math.min(...size) < kan.minSize) {
    kan.dispose();
    const shrunk = shrink > 1 ? `, which model.shrink=${shrink} makes ${size.join('×')}` : '';
    throw new ThalwegError(
      `fit: ${architecture} with model.channels=[${channels.join(', ')}] needs images of at least ${size.map(() => kan.minSize).join('×')}, ` +
        `got ${shape[0]}×${shape[1]}${shrunk}. List fewer channels, or use larger images.`,
    );
  }
  const pool = averagePool({ dimensions, kernelSize: shrink, padding: 'same' });
  const perImage = (y: tf.Tensor): tf.Tensor => (y.rank === 2 ? y : tf.mean(y, [1, 2].slice(0, dimensions)));

  function run(images: tf.Tensor, context: ForwardContext): ConvKanResult {
    const x = tf.reshape(images, [images.shape[0], ...sizeOf(shape, 1), shape[2]]);
    const { output, sideOutputs, imbalance } = kan.run(shrink > 1 ? pool.forward(x) : x, context);
    return { output: perImage(output), sideOutputs: sideOutputs.map(perImage), imbalance };
  }
  const module = defineModule(kan.parameters, (x, context) => run(x, context).output);
  return Object.assign(module, { design: { shrink, network: kan.description }, run });
}

/** A new network for these images, as the settings describe it. */
export function freshNetwork(
  key: Key,
  shape: Shape,
  outputs: number,
  { model }: ConvKanSettings,
): ImageNetwork {
  const { architecture, kernelSize, groups, basis, norm, dropoutRate: dropout } = model;
  const { blocks, intervals, degree, size, wavelet, experts, activeExperts } = model;
  const optional = Object.entries({ blocks, intervals, degree, size, wavelet, experts, activeExperts });
  const shrink = model.shrink === 'auto' ? autoShrink(shape) : model.shrink;
  const sides = sizeOf(shape, shrink);
  return createNetwork(key, shape, shrink, {
    ...{ architecture, kernelSize, groups, basis, norm, dropout, inputs: shape[2], outputs },
    ...Object.fromEntries(optional.filter(([, value]) => value !== null)),
    dimensions: sides.length as 1 | 2,
    channels: model.channels === 'auto' ? autoChannels(sides) : model.channels,
  });
}
