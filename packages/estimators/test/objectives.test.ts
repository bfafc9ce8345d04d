import * as tf from '@tensorflow/tfjs-core';
import { tableFromColumns, toyData } from '@thalweg/data';
import { init } from '@thalweg/tensor';
import { beforeAll, describe, expect, test } from 'vitest';
import { fit, load } from '../src/index.js';
import { heldOutDensity, untrained } from './objective-support.js';
import { mean, tableOf } from './support.js';

const small = { hiddenDims: [16], components: 1 };
const brief = { steps: 100, batchSize: 64, validationFrequency: 100, optimizer: { learningRate: 0.03 } };
const [train, held] = [0, 1].map((seed) => toyData('circle', { rows: 1000, noise: 0.15, seed }));

beforeAll(() => init({ threads: 1 }));

describe('the objectives and networks of an ebm', () => {
  test('score matching beats the mixture on new rows, and leaks nothing', async () => {
    const baseline = await heldOutDensity(train, held, small, untrained);
    const objective = 'slicedScoreMatching';
    const before = tf.memory().numTensors;
    expect(await heldOutDensity(train, held, small, { ...brief, objective })).toBeGreaterThan(baseline + 0.2);
    expect(tf.memory().numTensors).toBe(before);
  });

  test('an annealed residual model integrates to 1, and tells its error after loading', async () => {
    const model = { ...small, hiddenDims: [8], network: 'residual', bound: 5, normalizer: 'annealed' };
    const training = { ...brief, objective: 'noise_contrastive_estimation' };
    using fitted = (await fit(train, { settings: { model, training } })).model;
    using copy = await load(fitted.save());
    const cells = Array.from({ length: 100 ** 2 }, (_, i) => i);
    const grid = tableOf({
      x: cells.map((i) => 0.08 * ((i % 100) - 49.5)),
      y: cells.map((i) => 0.08 * (Math.floor(i / 100) - 49.5)),
    });
    const notices = [];
    const logs = await copy.score(grid, { onNotice: (notice) => notices.push(notice) });
    expect(Math.abs(Math.log(64 * mean(logs.map(Math.exp))))).toBeLessThan(4 * copy.summary.logZError);
    expect(copy.summary.logZError).toBeLessThan(0.005);
    expect(notices).toEqual([expect.stringMatching(/error of 0\.00\d+ nats.*annealed importance sampling/)]);
  });

  test.each([
    [{ activation: 'relu' }, 'exactScoreMatching', /needs second derivatives/],
    [{ network: 'residual', hiddenDims: [8, 4] }, {}, /must be of one width/],
    [{ bound: 50 }, {}, /model.bound must be/],
    [{}, 'hinge', /one of contrastiveDivergence/],
    [{}, { persistent: false, bufferSize: 100 }, /bufferSize needs persistent chains/],
    [{}, { chains: 20, bufferSize: 10 }, /bufferSize must be at least chains/],
  ])('refuses %j with %j', async (model, objective, message) => {
    await expect(fit(train, { settings: { model, training: { objective } } })).rejects.toThrow(message);
  });

  test('score matching refuses a table of categories alone', async () => {
    const labels = tableFromColumns(toyData('twoMoons', { rows: 50, labels: true }).columns.slice(2));
    const settings = { training: { objective: 'denoisingScoreMatching' } };
    await expect(fit(labels, { settings })).rejects.toThrow(/needs a continuous column/);
  });
});
