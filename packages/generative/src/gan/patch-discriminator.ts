import * as tf from '@tensorflow/tfjs-core';
import type { Key, Module } from '@thalweg/core';
import { requireNoOtherOptions } from '@thalweg/core/internal';
import { defineModule } from '@thalweg/layers';
import { conv } from '@thalweg/layers/convolution';
import { split } from '@thalweg/tensor';
import { requireKey } from '@thalweg/tensor/internal';
import { shapeOf } from '../direct/inputs.js';

/** The options of {@link patchDiscriminator}. */
export interface PatchDiscriminatorOptions {
  key: Key;
  /** The channels of the images, and of any condition that is joined to them. */
  inputs: number;
  /** Of each layer that halves the image. Default `[32, 64]`. */
  channels?: readonly number[];
  /** Default true. */
  spectralNorm?: boolean;
}

const NAME = 'patchDiscriminator';

/**
 * Scores each patch of an image by itself: `[n, h, w, inputs] → [n, ⌈h / 2ᴸ⌉, ⌈w / 2ᴸ⌉, 1]`. Its L layers are 4×4
 * convolutions of stride 2 with leaky ReLUs, and its `head` is 3×3, so a patch is 5 · 2ᴸ − 2 pixels wide.
 */
export function patchDiscriminator(options: PatchDiscriminatorOptions): Module {
  const { key, inputs, channels = [32, 64], spectralNorm = true, ...rest } = { ...options };
  requireNoOtherOptions(NAME, rest);
  requireKey(NAME, key);
  const widths = [...shapeOf(NAME, 'inputs', inputs), ...shapeOf(NAME, 'channels', channels)];
  const [headKey, ...keys] = split(key, widths.length);
  const layers = keys.map((own, i) =>
    conv({ key: own, inputs: widths[i], outputs: widths[i + 1], kernelSize: 4, stride: 2, spectralNorm }),
  );
  const head = conv({ key: headKey, inputs: widths[layers.length], outputs: 1, spectralNorm });
  return defineModule({ layers, head }, (x) =>
    head.forward(layers.reduce((h, layer) => tf.leakyRelu(layer.forward(h), 0.2), x)),
  );
}
