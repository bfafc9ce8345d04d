import * as tf from '@tensorflow/tfjs-core';
import { contrastiveDivergence } from '@thalweg/energy';
import { langevin } from '@thalweg/samplers';
import { key } from '@thalweg/tensor';
import { adam, createTrainer } from '@thalweg/train';
import { close, sameNorm, sameStatistics } from '../agreement.js';
import { mapValues, normalArray } from '../arrays.js';
import { mlp, mlpWeights } from '../energies.js';
import { defineWorkload } from '../workload.js';

export default defineWorkload({
  work: '2-128-128-128-1 SiLU, batch 256, 10 Langevin steps, Adam',
  peers: { torchebm: 1.5, jax: null },
  settings: { steps: 10, stepSize: 1e-2, noiseScale: 1, regularization: 1e-3, learningRate: 1e-4 },
  inputs: () => ({ batch: normalArray(1, [256, 2]), ...mlpWeights([2, 128, 128, 128, 1]) }),
  prepare({ batch, ...weights }, { steps, regularization, learningRate, ...options }) {
    const parameters = mapValues(weights, (weight) => tf.variable(weight));
    const energy = mlp(parameters);
    const trainer = createTrainer({
      parameters,
      objective: contrastiveDivergence(energy, { sampler: langevin(energy, options), steps, regularization }),
      optimizer: adam({ learningRate }),
      key: key(0),
    });
    const change = (name: string): tf.Tensor => tf.reshape(tf.sub(parameters[name], weights[name]), [-1]);
    return {
      run: () => ({ loss: [trainer.step(batch).loss] }),
      inspect: () => ({ update: tf.concat(Object.keys(weights).map(change)).dataSync() }),
    };
  },
  // Adam's first step moves each weight by the learning rate, in a direction that the noise decides.
  agree: { update: sameNorm(1e-2) },
  variants: {
    // Three steps, so that Adam's moments count and not only the gradient's sign.
    'noise-free': {
      settings: { noiseScale: 0 },
      calls: 3,
      agree: { loss: close(1e-4), update: close(1e-3) },
    },
    // With the weights all but fixed, the losses are independent draws.
    noisy: { settings: { learningRate: 1e-12 }, calls: 256, agree: { loss: sameStatistics() } },
  },
});
