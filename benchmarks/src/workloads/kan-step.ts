import * as tf from '@tensorflow/tfjs-core';
import { defineModule } from '@thalweg/layers';
import { key } from '@thalweg/tensor';
import { adamW, createTrainer } from '@thalweg/train';
import { close } from '../agreement.js';
import { normalArray } from '../arrays.js';
import { splineLayers, splineWeights, TRAINED } from '../spline-kan.js';
import { defineWorkload } from '../workload.js';

const agree = { loss: close(1e-5), update: close(1e-3) };

export default defineWorkload({
  work: 'a spline KAN 784-64-10, batch 64, cross-entropy, AdamW',
  peers: { 'efficient-kan': 10 },
  settings: { learningRate: 1e-3, weightDecay: 1e-4 },
  inputs: () => ({
    batch: normalArray(1, [64, 784], 0.5),
    labels: { shape: [64], values: Float32Array.from({ length: 64 }, (_, row) => row % 10) },
    ...splineWeights([784, 64, 10], 5),
  }),
  prepare({ batch, labels, ...weights }, settings) {
    const layers = splineLayers(weights);
    const network = defineModule({ layers }, (x) => layers.reduce((h, layer) => layer.forward(h), x));
    const trainer = createTrainer<tf.Tensor[]>({
      parameters: network.parameters,
      objective: (_, [x, y]) =>
        tf.neg(
          tf.mean(tf.sum(tf.mul(tf.oneHot(tf.cast(y, 'int32'), 10), tf.logSoftmax(network.forward(x))), 1)),
        ),
      optimizer: adamW(settings),
      key: key(0),
    });
    const changes = (): tf.Tensor[] =>
      layers.flatMap(({ parameters }, l) =>
        TRAINED.map((name) => tf.reshape(tf.sub(parameters[name], weights[`${name}${l}`]), [-1])),
      );
    return {
      run: () => ({ loss: [trainer.step([batch, labels]).loss] }),
      inspect: () => ({ update: tf.concat(changes()).dataSync() }),
    };
  },
  agree,
  // So that Adam's moments count, and not only the gradient's sign.
  variants: { 'three steps': { settings: {}, calls: 3, agree } },
});
