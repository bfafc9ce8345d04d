import * as tf from '@tensorflow/tfjs-core';
import { createRbmTrainer, persistentChains, rbm } from '@thalweg/boltzmann';
import { key } from '@thalweg/tensor';
import { sgd } from '@thalweg/train';
import { close } from '../agreement.js';
import { type HostArray, normalArray } from '../arrays.js';
import { defineWorkload } from '../workload.js';

const [ROWS, VISIBLE, PATTERNS] = [6400, 784, 10];

/** Noisy copies of a few patterns. About a third of the bits are 1, as in binarised Fashion-MNIST. */
function noisyPatterns(): HostArray {
  const common = normalArray(1, [VISIBLE]).values;
  const patterns = normalArray(2, [PATTERNS, VISIBLE], 0.5).values;
  const noise = normalArray(3, [ROWS, VISIBLE]);
  const values = noise.values.map((x, i) =>
    Number(x + common[i % VISIBLE] + patterns[i % patterns.length] > 0.65),
  );
  return { shape: noise.shape, values };
}

export default defineWorkload({
  work: '6,400×784, 256 hidden, batch 64, persistent CD',
  peers: { 'scikit-learn': 3, pyrkm: 3 },
  settings: { rows: ROWS, hidden: 256, batchSize: 64, learningRate: 0.01 },
  testSettings: { rows: 64 },
  inputs: () => ({ data: noisyPatterns() }),
  prepare(inputs, { rows, hidden, batchSize, learningRate }) {
    const data = tf.slice(inputs.data, 0, rows);
    const machine = rbm({ key: key(0), visible: VISIBLE, hidden });
    // In the peers' way: plain SGD from zero biases, on the rows in order.
    const trainer = createRbmTrainer(machine, {
      key: key(1),
      sampler: persistentChains(),
      optimizer: sgd({ learningRate }),
      batchSize,
      shuffle: false,
    });
    return {
      async run() {
        await trainer.fit(data, { epochs: 1 });
        return { visibleBias: machine.parameters.visibleBias.dataSync() };
      },
      inspect: () => ({ reconstruction: machine.reconstruct(tf.slice(data, 0, batchSize)).dataSync() }),
    };
  },
  // Each contender draws its own first weights and chains. An untrained machine is off by about 0.75 and 1.
  agree: { reconstruction: close(0.1), visibleBias: close(0.35) },
});
