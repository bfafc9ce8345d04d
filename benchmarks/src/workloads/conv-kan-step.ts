import * as tf from '@tensorflow/tfjs-core';
import { type ConvKan, convKan } from '@thalweg/kan/convolution';
import { key } from '@thalweg/tensor';
import { close } from '../agreement.js';
import { normalArray } from '../arrays.js';
import { adamStep, initialWeights } from '../network-step.js';
import { defineWorkload } from '../workload.js';

const [BATCH, CLASSES] = [64, 10];

function classifier(activation: 'prelu' | 'silu'): ConvKan {
  return convKan({
    key: key(0),
    inputs: 1,
    outputs: CLASSES,
    channels: [8, 16, 32, 64],
    norm: 'instance',
    activation,
  });
}

export default defineWorkload({
  work: 'a convolutional spline KAN of 8-16-32-64 channels, 28×28, batch 64, cross-entropy, Adam',
  peers: { pytorch: 2 },
  mostMemory: 1,
  settings: { learningRate: 1e-3, isSmooth: 0 },
  inputs: () => ({
    images: normalArray(1, [BATCH, 28, 28, 1], 0.5),
    labels: { shape: [BATCH], values: Float32Array.from({ length: BATCH }, (_, row) => row % CLASSES) },
    ...initialWeights(classifier('prelu')),
  }),
  prepare({ images, labels, ...weights }, { learningRate, isSmooth }) {
    const network = classifier(isSmooth ? 'silu' : 'prelu');
    const own = Object.fromEntries(Object.keys(network.parameters).map((path) => [path, weights[path]]));
    const loss = (x: tf.Tensor, y: tf.Tensor): tf.Tensor =>
      tf.losses.softmaxCrossEntropy(tf.oneHot(tf.cast(y, 'int32'), CLASSES), network.forward(x));
    return adamStep(network, own, [images, labels], loss, learningRate);
  },
  agree: { loss: close(1e-5) },
  // One value that rounds to the other side of PReLU's kink moves PyTorch's own update by 2%. So updates are compared
  // with SiLU in its place.
  variants: {
    'three smooth steps': {
      settings: { isSmooth: 1 },
      calls: 3,
      agree: { loss: close(1e-5), update: close(1e-2) },
    },
  },
});
