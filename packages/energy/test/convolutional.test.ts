import * as tf from '@tensorflow/tfjs-core';
import { draw, energyContract, expectClose, expectNoLeak } from '@thalweg/contracts';
import { langevin } from '@thalweg/samplers';
import { init, key, scoped } from '@thalweg/tensor';
import { adam, createTrainer, minibatches, train } from '@thalweg/train';
import { describe, expect, test } from 'vitest';
import {
  contrastiveDivergence,
  convEnergy,
  denoisingScoreMatching,
  exactScoreMatching,
  slicedScoreMatching,
} from '../src/index.js';

await init({ threads: 1 });

const small = { key: key(0), shape: [4, 3, 1], channels: [8, 8], hidden: [8] };

describe.each([
  { ...small },
  {
    ...small,
    shape: [3, 2, 2, 2],
    channels: [4],
    norm: 'group',
    paddingMode: 'periodic',
    spectralNorm: true,
  },
])('convEnergy on $shape', (options) => {
  test.each(energyContract(() => convEnergy(options), options.shape))('%s', (_, check) => check());
});

test('by default 28 pixels come down to 2, and flat rows are images', () => {
  using energy = convEnergy({ key: key(0), shape: [28, 28, 1] });
  expect(energy.parameters['head.layers.0.weight'].shape).toEqual([2 * 2 * 256, 128]);
  scoped(() => expectClose(energy(draw(1, [2, 784])), energy(draw(1, [2, 28, 28, 1])), 0));
});

test.each([
  [
    'contrastive divergence',
    (energy) => contrastiveDivergence(energy, { sampler: langevin(energy, { stepSize: 0.05 }) }),
  ],
  ['denoising score matching', (energy) => denoisingScoreMatching(energy, { noiseScale: 0.3 })],
  ['sliced score matching', (energy) => slicedScoreMatching(energy)],
  ['exact score matching', (energy) => exactScoreMatching(energy)],
])('%s teaches it to prefer its own stripes to those across them', async (_, objective) => {
  using energy = convEnergy(small);
  const stripes = (seed, pattern) => tf.add(tf.mul(draw(seed, [128, 4, 3, 1]), 0.3), pattern);
  const [rows, columns] = [tf.tensor([1, -1, 1, -1], [4, 1, 1]), tf.tensor([1, -1, 1], [3, 1])];
  using trainer = createTrainer({
    parameters: energy.parameters,
    objective: objective(energy),
    optimizer: adam({ learningRate: 0.01 }),
    key: key(1),
  });
  await train(trainer, { batches: minibatches(stripes(1, rows), { key: key(2), batchSize: 16 }), steps: 60 });
  const gap = tf.sub(energy(stripes(2, columns)), energy(stripes(3, rows)));
  expect(tf.mean(gap).arraySync()).toBeGreaterThan(1);
});

test.each([
  [{ shape: [28] }, /shape must be 1 to 3 lengths/],
  [{ padding: 'valid' }, /at least 7×7, got 4×3/],
  [{ norm: 'batch' }, /would depend on the others/],
  [{ dropout: 0.1 }, /no option "dropout"/],
  [{ hidden: 8 }, /hidden must be a list/],
  [{ shape: [3, 4, 1] }, /\[n, 3, 4, 1\] or \[n, 12\], got .*\[2, 4, 3, 1\]/],
  [{ activation: 'relu' }, /needs second derivatives/],
])('%j is refused', (options, message) => {
  function use() {
    using energy = convEnergy({ ...small, ...options });
    exactScoreMatching(energy);
    scoped(() => energy(tf.zeros([2, 4, 3, 1])));
  }
  expectNoLeak(() => void expect(use).toThrow(message));
});
