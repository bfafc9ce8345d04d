import * as tf from '@tensorflow/tfjs-core';
import type { Module } from '@thalweg/core';
import { defineModule, linear } from '@thalweg/layers';
import { conv, maxPool } from '@thalweg/layers/convolution';
import { key } from '@thalweg/tensor';
import { close } from '../agreement.js';
import { normalArray } from '../arrays.js';
import { adamStep, initialWeights } from '../network-step.js';
import { defineWorkload } from '../workload.js';

const CHANNELS = [1, 32, 64, 64];

function classifier(): Module {
  const layers = CHANNELS.slice(1).map((outputs, i) => conv({ key: key(i), inputs: CHANNELS[i], outputs }));
  const head = linear({ key: key(3), inputs: 7 * 7 * 64, outputs: 10 });
  const pool = maxPool();
  return defineModule({ layers, head }, (x) => {
    const features = layers.reduce((h, layer, i) => tf.relu(layer.forward(i > 0 ? pool.forward(h) : h)), x);
    return head.forward(tf.reshape(features, [x.shape[0], -1]));
  });
}

const agree = { loss: close(1e-5), update: close(1e-2) };

export default defineWorkload({
  work: 'a 3×3 CNN of 32-64-64 channels with ReLU and max pooling, 28×28, batch 64, cross-entropy, Adam',
  peers: { pytorch: 0.8 },
  mostMemory: 1,
  settings: { learningRate: 1e-3 },
  inputs: () => ({
    images: normalArray(1, [64, 28, 28, 1]),
    labels: { shape: [64], values: Float32Array.from({ length: 64 }, (_, row) => row % 10) },
    ...initialWeights(classifier()),
  }),
  prepare({ images, labels, ...weights }, { learningRate }) {
    const network = classifier();
    const loss = (x: tf.Tensor, y: tf.Tensor): tf.Tensor =>
      tf.neg(
        tf.mean(tf.sum(tf.mul(tf.oneHot(tf.cast(y, 'int32'), 10), tf.logSoftmax(network.forward(x))), 1)),
      );
    return adamStep(network, weights, [images, labels], loss, learningRate);
  },
  agree,
  // So that Adam's moments count, and not only the gradient's sign.
  variants: { 'three steps': { settings: {}, calls: 3, agree } },
});
