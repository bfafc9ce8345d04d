import * as tf from '@tensorflow/tfjs-core';
import { tableFromRecords, toyData } from '@thalweg/data';
import { init } from '@thalweg/tensor';
import { beforeAll, describe, expect, test } from 'vitest';
import { fit } from '../../src/index.js';
import { heldOutDensity, untrained } from '../objective-support.js';
import { mean, noise, tableOf } from '../support.js';

/** Two moons and their labels, with a gap in three rows of ten. */
function moonsWithGaps(rows: number) {
  const table = toyData('twoMoons', { rows, labels: true });
  for (const [j, { type, values }] of table.columns.entries())
    for (let row = j; row < rows; row += 10) values[row] = type === 'number' ? Number.NaN : null;
  return table;
}

const small = { hiddenDims: [24, 24], components: 2 };
const brief = { steps: 200, batchSize: 96, validationFrequency: 100, optimizer: { learningRate: 0.02 } };
const [train, held] = [moonsWithGaps(2000), toyData('twoMoons', { seed: 1, labels: true })];
let baseline: number;

beforeAll(async () => {
  await init({ threads: 1 });
  baseline = await heldOutDensity(train, held, small, untrained);
});

describe('an ebm with categories and gaps', () => {
  test.each([
    [{}, 'contrastiveDivergence'],
    [{}, 'denoisingScoreMatching'],
    [{}, { objectiveType: 'slicedScoreMatching', projections: 9, directions: 'sphere' }],
    [{}, { objectiveType: 'denoisingScoreMatching', noiseScale: [0.1, 0.3] }],
    [{}, { bufferSize: 500, warmup: 2, samplerSteps: 2 }],
    [{}, { persistent: false }],
    [{ spectralNorm: true }, 'noiseContrastiveEstimation'],
  ])('beats the mixture with %j and %j', async (model, objective) => {
    const before = tf.memory().numTensors;
    const settings = { ...small, normalizer: 'importance', ...model };
    expect(await heldOutDensity(train, held, settings, { ...brief, objective })).toBeGreaterThan(
      baseline + 0.3,
    );
    expect(tf.memory().numTensors).toBe(before);
  });

  test('score matching keeps the shares of the categories, which no score in x can see', async () => {
    const rows = noise(0, 2000).map((z, i) =>
      i % 5 === 0 ? { x: 0.3 * z, c: 'narrow' } : { x: z, c: 'wide' },
    );
    const settings = {
      model: { ...small, components: 1 },
      training: { ...brief, objective: 'exactScoreMatching' },
    };
    using model = (await fit(tableFromRecords(rows), { settings })).model;
    const [log] = await model.score(tableFromRecords([{ x: null, c: 'narrow' }]));
    expect(model.summary.bestStep).toBeGreaterThan(0);
    expect(Math.abs(Math.exp(log) - 0.2)).toBeLessThan(0.04);
  });
});

test('log Z is annealed where few draws from the mixture count, and the density integrates to 1', async () => {
  const table = tableOf({ x: noise(0, 2000).map((z, i) => (i % 2 ? 1 : -1) + 0.03 * z) });
  const training = { ...brief, priorRows: 0, jitter: 0, objective: 'noiseContrastiveEstimation' };
  using model = (await fit(table, { settings: { model: { ...small, components: 1, bound: 5 }, training } }))
    .model;
  const logs = await model.score(tableOf({ x: Array.from({ length: 8000 }, (_, i) => (i - 3999.5) / 500) }));
  expect(model.summary.annealingSteps).toBeGreaterThan(0);
  expect(Math.abs(Math.log(16 * mean(logs.map(Math.exp))))).toBeLessThan(4 * model.summary.logZError);
});
