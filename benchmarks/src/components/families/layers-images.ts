import type * as tf from '@tensorflow/tfjs-core';
import { film, gatedConditioning, spade } from '@thalweg/layers/conditioning';
import * as layers from '@thalweg/layers/convolution';
import { key } from '@thalweg/tensor';
import type { Scale } from '../component.js';
import { draws, images, rows, SIDE } from '../inputs.js';
import { bothPasses, tensorFamily, withGradient } from '../mechanisms.js';
import { dense, passes } from '../modules.js';

const channels = ({ dim }: Scale) => ({ key: key(0), inputs: dim, channels: [dim, dim] });

const modulated = (build: typeof film) => (scale: Scale) =>
  bothPasses(build({ key: key(0), channels: scale.dim, conditions: scale.dim }), images(scale), {
    condition: rows(scale),
  });

export default tensorFamily(
  {
    package: 'layers',
    family: 'image layers',
    work: `a pass in training and its gradients, for \`batch\` images of ${SIDE}×${SIDE} with \`dim\` channels`,
    main: ['conv'],
  },
  {
    conv: passes((scale) => layers.conv(dense(scale)), images),
    convTranspose: passes((scale) => layers.convTranspose({ ...dense(scale), stride: 2 }), images),
    separableConv: passes((scale) => layers.separableConv(dense(scale)), images),
    convolve: (scale) =>
      withGradient(
        ([x, kernel]: tf.Tensor[]) => layers.convolve(x, kernel),
        [images(scale), draws([3, 3, scale.dim, scale.dim])],
      ),
    maxPool: passes(() => layers.maxPool(), images),
    averagePool: passes(() => layers.averagePool(), images),
    globalAveragePool: passes(() => layers.globalAveragePool(), images),
    upsample: passes(() => layers.upsample(), images),
    resize: (scale) =>
      withGradient((x: tf.Tensor) => layers.resize(x, [12, 12], { method: 'linear' }), images(scale)),
    residualConvBlock: passes((scale) => layers.residualConvBlock(dense(scale)), images),
    convNextBlock: passes((scale) => layers.convNextBlock(dense(scale)), images),
    cnn: passes((scale) => layers.cnn(channels(scale)), images),
    unet: passes((scale) => layers.unet(channels(scale)), images),
    film: modulated(film),
    gatedConditioning: modulated(gatedConditioning),
    spade: (scale) =>
      bothPasses(spade({ key: key(0), channels: scale.dim, fieldChannels: 1 }), images(scale), {
        field: images({ ...scale, dim: 1 }),
      }),
  },
);
