import * as tf from '@tensorflow/tfjs-core';
import { flowMatching, timeMlp } from '@thalweg/generative';
import { key } from '@thalweg/tensor';
import { adam, createTrainer } from '@thalweg/train';
import { close, sameNorm, sameStatistics } from '../agreement.js';
import { normalArray } from '../arrays.js';
import { mlpWeights } from '../energies.js';
import { defineWorkload } from '../workload.js';

const HIDDEN = [128, 128, 128];

export default defineWorkload({
  work: 'flow matching on the linear path, 3-128-128-128-2 SELU, batch 256, Adam',
  peers: { torchcfm: 1.5, jax: null },
  modes: { jax: ['threefry2x32', 'rbg'] },
  settings: { fixedDraws: 0, learningRate: 1e-4 },
  inputs: () => ({
    batch: normalArray(1, [256, 2]),
    source: normalArray(2, [256, 2]),
    logits: normalArray(3, [256]),
    ...mlpWeights([3, ...HIDDEN, 2]),
  }),
  prepare({ batch, source, logits, ...weights }, { fixedDraws, learningRate }) {
    const model = flowMatching({
      // torchcfm's own MLP.
      network: timeMlp({ key: key(0), features: 2, hidden: HIDDEN, frequencies: 0, activation: tf.selu }),
      shape: [2],
      ...(fixedDraws && { source: () => source, times: () => tf.sigmoid(logits) }),
    });
    const { parameters, loss } = model;
    const layers = Object.keys(weights).map(
      (name) => parameters[name.replace(/(\D+)(\d)/, 'network.body.layers.$2.$1')],
    );
    const flat = (parts: readonly tf.Tensor[]): tf.Tensor =>
      tf.concat(parts.map((part) => tf.reshape(part, [-1])));
    for (const [i, weight] of Object.values(weights).entries()) layers[i].assign(weight);
    const trainer = createTrainer({
      parameters,
      objective: loss,
      optimizer: adam({ learningRate }),
      key: key(0),
    });
    return {
      run: () => ({ loss: [trainer.step(batch).loss] }),
      inspect: () => ({ update: tf.sub(flat(layers), flat(Object.values(weights))).dataSync() }),
    };
  },
  // Adam's first step moves each weight by the learning rate, in a direction that the noise decides.
  agree: { update: sameNorm(1e-2) },
  variants: {
    'noise-free': {
      settings: { fixedDraws: 1 },
      calls: 3,
      agree: { loss: close(1e-4), update: close(1e-3) },
    },
    noisy: { settings: { learningRate: 1e-12 }, calls: 256, agree: { loss: sameStatistics() } },
  },
});
