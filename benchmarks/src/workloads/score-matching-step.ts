import * as tf from '@tensorflow/tfjs-core';
import { mlpEnergy, slicedScoreMatching } from '@thalweg/energy';
import { key } from '@thalweg/tensor';
import { adam, createTrainer } from '@thalweg/train';
import { close, sameNorm, sameStatistics } from '../agreement.js';
import { normalArray } from '../arrays.js';
import { mlpWeights } from '../energies.js';
import { defineWorkload } from '../workload.js';

const PROJECTIONS = 5;

export default defineWorkload({
  work: 'sliced, 5 Rademacher projections, 32-128-128-1 SiLU, batch 256, Adam',
  peers: { torchebm: 1.5, jax: null },
  modes: { jax: ['threefry2x32', 'rbg', 'threefry2x32-forward', 'rbg-forward'] },
  settings: { projections: PROJECTIONS, fixedDirections: 0, learningRate: 1e-4 },
  inputs: () => ({
    batch: normalArray(1, [256, 32]),
    directions: normalArray(2, [256, PROJECTIONS, 32]),
    ...mlpWeights([32, 128, 128, 1]),
  }),
  prepare({ batch, directions, ...weights }, { projections, fixedDirections, learningRate }) {
    const energy = mlpEnergy({ key: key(0), inputs: 32, hidden: [128, 128], activation: 'silu' });
    const { parameters } = energy;
    const variableOf = (name: string): tf.Variable => parameters[name.replace(/(\D+)(\d)/, 'layers.$2.$1')];
    for (const [name, weight] of Object.entries(weights)) variableOf(name).assign(weight);
    const trainer = createTrainer({
      parameters,
      objective: slicedScoreMatching(energy, {
        projections,
        directions: fixedDirections ? () => tf.sign(directions) : 'rademacher',
        // TorchEBM's estimator.
        varianceReduction: false,
      }),
      optimizer: adam({ learningRate }),
      key: key(0),
    });
    const change = (name: string): tf.Tensor => tf.reshape(tf.sub(variableOf(name), weights[name]), [-1]);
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
      settings: { fixedDirections: 1 },
      calls: 3,
      agree: { loss: close(1e-4), update: close(1e-3) },
    },
    // With the weights all but fixed, the losses are independent draws.
    noisy: { settings: { learningRate: 1e-12 }, calls: 256, agree: { loss: sameStatistics() } },
  },
});
