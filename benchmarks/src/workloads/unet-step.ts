import * as tf from '@tensorflow/tfjs-core';
import { unet } from '@thalweg/layers/convolution';
import { key } from '@thalweg/tensor';
import { close } from '../agreement.js';
import { normalArray } from '../arrays.js';
import { adamStep, initialWeights } from '../network-step.js';
import { defineWorkload } from '../workload.js';

const ROWS = 32;

const denoiser = (): ReturnType<typeof unet> =>
  unet({ key: key(0), inputs: 1, channels: [32, 64], time: true });

const agree = { loss: close(1e-5), update: close(1e-2) };

export default defineWorkload({
  work: 'a U-Net of 32-64 channels with group norms and time, 28×28, batch 32, squared error, Adam',
  peers: { pytorch: 0.8 },
  mostMemory: 1,
  settings: { learningRate: 1e-3, rows: ROWS },
  testSettings: { rows: 2 },
  inputs: () => ({
    images: normalArray(1, [ROWS, 28, 28, 1]),
    targets: normalArray(2, [ROWS, 28, 28, 1]),
    times: { shape: [ROWS], values: Float32Array.from({ length: ROWS }, (_, row) => (row + 0.5) / ROWS) },
    ...initialWeights(denoiser()),
  }),
  prepare({ images, targets, times, ...weights }, { learningRate, rows }) {
    const network = denoiser();
    const loss = (x: tf.Tensor, y: tf.Tensor, time: tf.Tensor): tf.Tensor =>
      tf.mean(tf.squaredDifference(network.forward(x, { time }), y));
    const batch = [images, targets, times].map((x) => tf.slice(x, 0, rows));
    return adamStep(network, weights, batch, loss, learningRate);
  },
  agree,
  // So that Adam's moments count, and not only the gradient's sign.
  variants: { 'three steps': { settings: {}, calls: 3, agree } },
});
