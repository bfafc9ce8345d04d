import * as tf from '@tensorflow/tfjs-core';
import { convKan } from '@thalweg/kan/convolution';
import { assignParameters } from '@thalweg/layers';
import { key } from '@thalweg/tensor';
import { adam, createTrainer } from '@thalweg/train';
import { close } from '../agreement.js';
import { type Arrays, normalArray } from '../arrays.js';
import { defineWorkload } from '../workload.js';

const [BATCH, CLASSES, TERMS] = [64, 10, 8];
const CHANNELS = [8, 16, 32, 64];

const agree = { loss: close(1e-4), update: close(1e-2) };

function layerWeights(outputs: number, l: number): Arrays {
  const filter = (seed: number, inputs: number): Arrays[string] =>
    normalArray(10 * l + seed, [3, 3, inputs, outputs], 1 / Math.sqrt(27 * inputs));
  return {
    [`layers.${l}.basis.weight`]: filter(2, TERMS * (CHANNELS[l - 1] ?? 1)),
    [`layers.${l}.base.weight`]: filter(3, CHANNELS[l - 1] ?? 1),
    [`layers.${l}.activation.slope`]: { shape: [], values: Float32Array.of(0.25) },
  };
}

export default defineWorkload({
  work: 'a convolutional spline KAN, 8-16-32-64 channels, 28×28, batch 64, cross-entropy, Adam',
  peers: { pytorch: 2 },
  mostMemory: 1,
  settings: { learningRate: 1e-3 },
  inputs: () => ({
    images: normalArray(1, [BATCH, 28, 28, 1], 0.5),
    labels: { shape: [BATCH], values: Float32Array.from({ length: BATCH }, (_, row) => row % CLASSES) },
    ...Object.assign({}, ...CHANNELS.map(layerWeights)),
    'layers.4.weight': normalArray(4, [64, CLASSES], 0.1),
    'layers.4.bias': normalArray(5, [CLASSES], 0.1),
  }),
  prepare({ images, labels, ...weights }, settings) {
    const network = convKan({
      key: key(0),
      inputs: 1,
      outputs: CLASSES,
      channels: CHANNELS,
      norm: 'instance',
    });
    assignParameters(network, weights);
    const trainer = createTrainer<tf.Tensor[]>({
      parameters: network.parameters,
      objective: (_, [x, y]) =>
        tf.losses.softmaxCrossEntropy(tf.oneHot(tf.cast(y, 'int32'), CLASSES), network.forward(x)),
      optimizer: adam(settings),
      key: key(0),
    });
    const changes = (): tf.Tensor[] =>
      Object.entries(weights).map(([path, start]) =>
        tf.reshape(tf.sub(network.parameters[path], start), [-1]),
      );
    return {
      run: () => ({ loss: [trainer.step([images, labels]).loss] }),
      inspect: () => ({ update: tf.concat(changes()).dataSync() }),
    };
  },
  agree,
  variants: { 'three steps': { settings: {}, calls: 3, agree } },
});
