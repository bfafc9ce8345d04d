import * as tf from '@tensorflow/tfjs-core';
import { expectClose, layerContract } from '@thalweg/contracts';
import { init, key, valueAndGrad } from '@thalweg/tensor';
import { adam } from '@thalweg/train';
import { expect, test } from 'vitest';
import { masked } from '../src/deep/mask.js';
import { asymmetricNetwork, fitPhases, gaussianUnits } from '../src/index.js';
import { downward, randomized, slopes, states, total, upward, valuesOf } from './belief-support.js';

await init();

const x = [1, 0, 1];
const meansOf = (p, at, v) => [0, 1].map((j) => total(states(2), (h) => h[j] * upward(p, at, v, h)));

function expectGradientOf(network, { objective, parameters }, loss, count, tolerance) {
  const batch = { data: tf.tile(tf.tensor2d([x]), [count, 1]), labels: tf.ones([count]) };
  const state = objective.init(key(0), batch);
  const { grad } = valueAndGrad(() => objective.evaluate(key(1), batch, state).loss)(parameters);
  expectClose(grad, slopes(loss, valuesOf(network), Object.keys(parameters)), tolerance);
}

function encoder() {
  const network = asymmetricNetwork({ key: key(0), visible: 3, hidden: [2, 2], classes: 2 });
  return { ...network, forward: network.encode };
}
test.each(layerContract(encoder, { input: [4, 3], output: [4, 2] }))('encode %s', (_, check) => check());

test('a mask hides the same number of entries in each row, and each entry as often', () => {
  const kept = masked(key(0), tf.ones([4000, 10]), 0.3);
  expect(new Set(tf.sum(kept, 1).arraySync())).toEqual(new Set([7]));
  expectClose(tf.mean(kept, 0), new Array(10).fill(0.7), 0.03);
});

test('the denoising gradient is the mean over every mask', () => {
  using network = randomized(asymmetricNetwork({ key: key(0), visible: 3, hidden: [2], classes: 2 }));
  const loss = (p) =>
    total(x, (_, i) => -Math.log(downward(p, 'layers.0.', x, meansOf(p, 'layers.0.', x.with(i, 0)))) / 3);
  expectGradientOf(network, network.greedyPhases({ maskedShare: 1 / 3 })[0], loss, 10_000, 0.02);
});

test('a layer is explained by its top-down units, and not by those of the way up', () => {
  const topDown = [gaussianUnits(2)];
  using network = randomized(
    asymmetricNetwork({ key: key(0), visible: 3, hidden: [2, 2], topDown, classes: 2 }),
  );
  const halfSquaredError = (p) => {
    const below = meansOf(p, 'layers.0.', x);
    const above = meansOf(p, 'layers.1.', below);
    const guess = (i) =>
      p['layers.1.visibleBias'][i] + total(above, (h, j) => h * p['layers.1.downWeight'][i][j]);
    return total(below, (value, i) => (value - guess(i)) ** 2 / 2);
  };
  expectGradientOf(network, network.greedyPhases({ maskedShare: 0 })[1], halfSquaredError, 1, 1e-5);
});

test('fine-tuning follows the cross-entropy and the penalties on the output weights', () => {
  using network = randomized(asymmetricNetwork({ key: key(0), visible: 3, hidden: [2], classes: 2 }));
  const loss = (p) => {
    const weight = p['output.weight'];
    const [a, b] = p['output.bias'].map(
      (bias, y) => bias + total(meansOf(p, 'layers.0.', x), (h, j) => h * weight[j][y]),
    );
    return Math.log1p(Math.exp(a - b)) + total(weight.flat(), (w) => 0.1 * Math.abs(w) + 0.15 * w * w);
  };
  expectGradientOf(network, network.fineTuningPhase({ l1: 0.1, l2: 0.3 }), loss, 1, 1e-5);
});

test('pre-trained in both ways, it learns parity', async () => {
  const data = states(3);
  const labels = data.map((row) => total(row) % 2);
  using network = asymmetricNetwork({ key: key(0), visible: 3, hidden: [12, 8], classes: 2, weightScale: 1 });
  const phases = [
    ...network.greedyPhases({ contrastWeight: [0.1, 1], reconstructionWeight: [1, 0] }),
    network.fineTuningPhase(),
  ];
  await fitPhases(phases, data, {
    key: key(1),
    labels,
    steps: [30, 10, 400],
    optimizer: adam({ learningRate: 0.03 }),
  });
  expect(tf.argMax(network.labelProbabilities(tf.tensor2d(data)), 1).arraySync()).toEqual(labels);
});

test('refuses settings that could have no effect', () => {
  const options = { key: key(0), visible: 3, hidden: [2, 2], classes: 2 };
  expect(() => asymmetricNetwork({ ...options, topDown: [3] })).toThrow('sizes [2]');
  using network = asymmetricNetwork(options);
  expect(() => network.greedyPhases({ centering: true })).toThrow('with no contrastWeight');
  expect(() => network.greedyPhases({ reconstructionWeight: [1, 0] })).toThrow('layer 2 would learn nothing');
});
