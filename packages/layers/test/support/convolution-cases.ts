// The layers of fixtures/make_convolutions.py, under the same names.
import { readFileSync } from 'node:fs';
import * as tf from '@tensorflow/tfjs-core';
import { key } from '@thalweg/tensor';
import { film, gatedConditioning, spade } from '../../src/conditioning/index.js';
import {
  averagePool,
  cnn,
  conv,
  convNextBlock,
  convTranspose,
  globalAveragePool,
  maxPool,
  resize,
  separableConv,
  unet,
  upsample,
} from '../../src/convolution/index.js';
import { defineModule } from '../../src/index.js';

export const peers = JSON.parse(
  readFileSync(new URL('../fixtures/convolutions.json', import.meta.url), 'utf8'),
).cases;

export function wave(name, shape) {
  const phase = [...name].reduce((sum, letter) => sum + letter.charCodeAt(0), 0);
  const length = tf.util.sizeFromShape(shape);
  return tf.tensor(
    Float32Array.from({ length }, (_, i) => 0.5 * Math.sin(0.7 * i * i + i + phase)),
    shape,
  );
}

const keyed = (build, options) => () => build({ key: key(0), ...options });
const weighted = (build, options) => keyed(build, { inputs: 4, outputs: 2, ...options });
const resized = (size, options) => () => defineModule({}, (x) => resize(x, size, options));

export const layers = {
  'conv 1-D': weighted(conv, { dimensions: 1, kernelSize: 4, stride: 2, dilation: 2, padding: 3, groups: 2 }),
  'conv 1-D reflected': weighted(conv, { dimensions: 1, kernelSize: 5, paddingMode: 'reflect' }),
  'conv 2-D': weighted(conv, {}),
  'conv 2-D even': weighted(conv, { outputs: 1, kernelSize: [2, 4] }),
  'conv 2-D strided': weighted(conv, { kernelSize: [3, 2], stride: [2, 3], padding: [1, 0], bias: false }),
  'conv 2-D periodic': weighted(conv, { paddingMode: 'periodic', dilation: 2, groups: 2 }),
  'conv 2-D depthwise': weighted(conv, { outputs: 8, paddingMode: 'replicate', stride: 2, groups: 4 }),
  'conv 3-D': weighted(conv, {
    dimensions: 3,
    inputs: 2,
    kernelSize: [2, 3, 2],
    stride: [2, 1, 2],
    dilation: [2, 1, 1],
    padding: 1,
  }),
  'transposed 1-D': weighted(convTranspose, {
    dimensions: 1,
    stride: 3,
    dilation: 2,
    padding: 1,
    outputPadding: 2,
  }),
  'transposed 2-D': weighted(convTranspose, { kernelSize: 4, stride: 2 }),
  'transposed 2-D depthwise': weighted(convTranspose, { stride: 2, groups: 2, padding: 'valid' }),
  'transposed 3-D': weighted(convTranspose, {
    dimensions: 3,
    inputs: 2,
    outputs: 4,
    kernelSize: [3, 2, 2],
    stride: [2, 1, 2],
    groups: 2,
    padding: 0,
  }),
  separable: weighted(separableConv, { inputs: 3, multiplier: 2, stride: 2 }),
  'max 1-D': () => maxPool({ dimensions: 1, kernelSize: 3, stride: 2, padding: 1 }),
  'max 2-D': () => maxPool(),
  'max 3-D': () => maxPool({ dimensions: 3, kernelSize: [2, 3, 2], stride: 2, padding: 1 }),
  'average 2-D': () => averagePool({ kernelSize: 3, stride: 2, padding: 'same' }),
  'average 3-D': () => averagePool({ dimensions: 3 }),
  'global average': () => globalAveragePool(),
  nearest: () => upsample({ factor: [2, 3] }),
  'nearest to a size': resized([3, 7], {}),
  'bilinear to a size': resized([7, 2], { method: 'linear' }),
  trilinear: () => upsample({ dimensions: 3, method: 'linear' }),
  cnn: keyed(cnn, { inputs: 2, channels: [4, 2], norm: 'batch' }),
  convNext: keyed(convNextBlock, { inputs: 3 }),
  unet: keyed(unet, {
    inputs: 2,
    channels: [4, 6],
    paddingMode: 'periodic',
    time: true,
    classes: 3,
    fieldChannels: 1,
  }),
  spade: keyed(spade, { channels: 4, fieldChannels: 2, hidden: 4, groups: 2 }),
  film: keyed(film, { channels: 3, conditions: 5 }),
  gated: keyed(gatedConditioning, { channels: 3, conditions: 5 }),
  'spade that only adds': keyed(spade, { channels: 3, fieldChannels: 2, scale: false }),
};

const condition = () => ({ condition: wave('condition', [2, 5]) });
const field = () => ({ field: wave('field', [2, 2, 2, 2]) });

export const contexts = {
  cnn: () => ({ training: true }),
  unet: () => ({
    time: tf.tensor([0.25, 0.5]),
    condition: tf.tensor1d([2, 0], 'int32'),
    field: wave('field', [2, 5, 3, 1]),
  }),
  spade: field,
  film: condition,
  gated: condition,
  'spade that only adds': field,
};
