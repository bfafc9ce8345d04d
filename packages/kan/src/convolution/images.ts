import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { requirePositiveCount } from '@thalweg/core/internal';
import { describeValue } from '@thalweg/tensor/internal';

const AXES = ['length', 'height, width', 'depth, height, width'];

/** Refuses anything but float32 `[batch, ...space, channels]`. */
export function requireImages(caller: string, x: tf.Tensor, dimensions: number, channels: number): void {
  const isImages = x instanceof tf.Tensor && x.dtype === 'float32' && x.rank === dimensions + 2;
  if (isImages && x.shape.at(-1) === channels) return;
  const remedy = isImages ? ` Put the channels last, or build it with \`inputs: ${x.shape.at(-1)}\`.` : '';
  throw new ThalwegError(
    `${caller}: expected float32 of shape [batch, ${AXES[dimensions - 1]}, ${channels}], got ${describeValue(x)}.${remedy}`,
  );
}

/** In the layer's own channels, which the convolution behind it multiplies by the terms of the basis. */
export function requireChannels(caller: string, inputs: number, outputs: number, groups: number): void {
  requirePositiveCount(caller, { inputs, outputs, groups });
  if (inputs % groups === 0 && outputs % groups === 0) return;
  throw new ThalwegError(
    `${caller}: groups must divide a layer's ${inputs} input and ${outputs} output channels, got ${groups}. Change the groups or the channels.`,
  );
}
