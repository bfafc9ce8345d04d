// Small convolutional networks for images of any size.
import * as tf from '@tensorflow/tfjs-core';
import type { Key, Module } from '@thalweg/core';
import { activation, defineModule, linear, mlp, parameter, sequential } from '@thalweg/layers';
import { cnn, conv, convTranspose } from '@thalweg/layers/convolution';
import { scoped, split } from '@thalweg/tensor';

interface Sizes {
  readonly key: Key;
  readonly inputs: number;
  readonly outputs: number;
}

/** Images are halved until no side is longer than this. */
const COARSE_SIDE = 8;
const DENSE_WIDTH = 256;

const silu = activation('silu');

function halvings([height, width]: readonly number[]): number {
  return Math.max(1, Math.ceil(Math.log2(Math.max(height, width) / COARSE_SIDE)));
}

function coarseGrid(shape: readonly number[], factor: number): number[] {
  return shape.slice(0, 2).map((length) => Math.ceil(length / factor));
}

function cropTo([height, width]: readonly number[]): (x: tf.Tensor) => tf.Tensor {
  return (x) => tf.slice(x, [0, 0, 0, 0], [-1, height, width, -1]);
}

/** The channels after each halving of such images. */
export function defaultChannels(shape: readonly number[]): number[] {
  const levels = halvings(shape);
  return Array.from({ length: levels }, (_, level) => (level < levels - 1 ? 32 : 64));
}

/** Images to vectors. Each of `channels` is a convolution that halves the grid. */
export function imageEncoder(
  shape: readonly number[],
  channels: readonly number[],
  { key, inputs, outputs }: Sizes,
): Module {
  const [gridKey, denseKey] = split(key);
  const size = tf.util.sizeFromShape([...coarseGrid(shape, 2 ** channels.length), ...channels.slice(-1)]);
  return sequential([
    cnn({ key: gridKey, inputs, channels, kernelSize: 4 }),
    (x) => tf.reshape(x, [-1, size]),
    linear({ key: denseKey, inputs: size, outputs }),
  ]);
}

/** Vectors to images: the way back through the grids of `imageEncoder`. */
export function imageDecoder(
  shape: readonly number[],
  channels: readonly number[],
  { key, inputs, outputs }: Sizes,
): Module {
  const [denseKey, gridKey] = split(key);
  const [deepest, ...rest] = channels.toReversed();
  const coarse = [...coarseGrid(shape, 2 ** channels.length), deepest];
  return sequential([
    mlp({ key: denseKey, inputs, hidden: [DENSE_WIDTH], outputs: tf.util.sizeFromShape(coarse) }),
    (x) => tf.reshape(silu(x), [-1, ...coarse]),
    cnn({
      key: gridKey,
      inputs: deepest,
      channels: [...rest, outputs],
      kernelSize: 4,
      transposed: true,
      activateLast: false,
    }),
    cropTo(shape),
  ]);
}

/**
 * Images to images, through a coarse grid of patches that each know their place. `channels` are those of the patches,
 * and then of each 3×3 convolution. It gives 0 at first.
 */
export function patchNetwork(
  shape: readonly number[],
  channels: readonly number[],
  { key, inputs, outputs }: Sizes,
): Module {
  const [embedKey, mixKey, unfoldKey] = split(key, 3);
  const side = 2 ** halvings(shape);
  const grid = coarseGrid(shape, side);
  const patch = { kernelSize: side, stride: side, padding: 'valid' } as const;
  const [first, ...rest] = channels;
  const embed = conv({ ...patch, key: embedKey, inputs, outputs: first });
  const places = parameter(() => tf.zeros([...grid, first]));
  const mix = rest.length > 0 ? cnn({ key: mixKey, inputs: first, channels: rest, stride: 1 }) : undefined;
  const unfold = convTranspose({ ...patch, key: unfoldKey, inputs: rest.at(-1) ?? first, outputs });
  for (const variable of Object.values(unfold.parameters))
    scoped(() => variable.assign(tf.zerosLike(variable)));
  const [below, beside] = grid.map((length, axis) => length * side - shape[axis]);
  return defineModule({ embed, places, mix, unfold }, (x) => {
    const padded = tf.pad(x, [
      [0, 0],
      [0, below],
      [0, beside],
      [0, 0],
    ]);
    const patches = silu(tf.add(embed.forward(padded), places));
    return cropTo(shape)(unfold.forward(mix?.forward(patches) ?? patches));
  });
}
