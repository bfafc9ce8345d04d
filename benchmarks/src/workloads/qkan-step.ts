import * as tf from '@tensorflow/tfjs-core';
import { quantumLayer } from '@thalweg/kan';
import { key } from '@thalweg/tensor';
import { adam, createTrainer } from '@thalweg/train';
import { close } from '../agreement.js';
import { normalArray } from '../arrays.js';
import { defineWorkload } from '../workload.js';

export default defineWorkload({
  work: '[64,32,10], pz, 3 repetitions, fast measurement, batch 128, Adam',
  peers: { qkan: 5 },
  settings: { repetitions: 3, learningRate: 1e-3 },
  inputs: () => ({
    x: normalArray(1, [128, 64], 0.5),
    y: normalArray(2, [128, 10]),
    angles0: normalArray(3, [64, 32, 8], 0.3),
    angles1: normalArray(4, [32, 10, 8], 0.3),
  }),
  prepare({ x, y, angles0, angles1 }, { repetitions, learningRate }) {
    const starts = [angles0, angles1];
    const layers = starts.map((angles) => {
      const [inputs, outputs] = angles.shape;
      const layer = quantumLayer({ key: key(0), inputs, outputs, repetitions });
      layer.parameters.angles.assign(angles);
      return layer;
    });
    const trainer = createTrainer({
      parameters: Object.fromEntries(
        layers.flatMap(({ parameters }, i) =>
          Object.entries(parameters).map(([name, v]) => [`${i}.${name}`, v]),
        ),
      ),
      objective: (_, batch: { x: tf.Tensor; y: tf.Tensor }) =>
        tf.mean(tf.squaredDifference(layers[1].forward(layers[0].forward(batch.x)), batch.y)),
      optimizer: adam({ learningRate }),
      key: key(0),
    });
    const change = (start: tf.Tensor, i: number): tf.Tensor =>
      tf.reshape(tf.sub(layers[i].parameters.angles, start), [-1]);
    return {
      run: () => ({ loss: [trainer.step({ x, y }).loss] }),
      inspect: () => ({ update: tf.concat(starts.map(change)).dataSync() }),
    };
  },
  agree: { loss: close(1e-4) },
  variants: {
    // Three steps, so that Adam's moments count and not only the gradient's sign.
    'three-steps': { settings: {}, calls: 3, agree: { loss: close(1e-4), update: close(1e-2) } },
  },
});
