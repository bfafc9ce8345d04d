import { join } from 'node:path';
import { toyData } from '@thalweg/data';
import { readTable } from '@thalweg/data/node';
import { init } from '@thalweg/tensor';
import { describe, expect, test } from 'vitest';
import { fit, load } from '../../src/index.js';
import { flat, mean, noise, tableOf, valuesOf } from '../support.js';

await init({ threads: 1 });

test('flow is within 0.15 nat of the mixture on held-out penguins, with its defaults', async () => {
  const table = await readTable(join(process.env.THALWEG_DATA_DIR, 'tables/penguins.csv'));
  const { model, evaluation } = await fit(table, { kind: 'flow', settings: { data: { testSplit: 0.25 } } });
  model.dispose();
  expect(evaluation.metrics.gain).toBeGreaterThan(-0.15);
});

describe.each(['flow', 'diffusion'])('%s', (kind) => {
  const ring = toyData('ringMixture', { rows: 1000 });
  const settings = (steps) => ({ model: { hiddenDims: [32, 32] }, training: { steps } });

  test('covers all eight modes of the ring', async () => {
    using model = (await fit(ring, { kind, settings: settings(1500) })).model;
    const drawn = await model.sample(2000);
    const [xs, ys] = [valuesOf(drawn, 0), valuesOf(drawn, 1)];
    for (let mode = 0; mode < 8; mode++) {
      const angle = (mode * Math.PI) / 4;
      const near = xs.filter((x, i) => Math.hypot(x - Math.cos(angle), ys[i] - Math.sin(angle)) < 0.15);
      expect(near.length).toBeGreaterThan(2000 / 16);
    }
  });

  // In one dimension a grid can be fine enough for every ridge of the density.
  test('has a density that integrates to 1', async () => {
    using model = (await fit(ring, { kind, columns: ['x'], settings: settings(500) })).model;
    const logs = await model.score(tableOf({ x: Array.from({ length: 1024 }, (_, i) => (i - 511.5) / 200) }));
    expect((mean(logs.map(Math.exp)) * 1024) / 200).toBeCloseTo(1, 2);
  });
});

const table = tableOf({ x: noise(0, 60), y: noise(1, 60) });
const tiny = (model = {}, training = {}, data = {}) => ({
  model: { hiddenDims: [8], ...model },
  training: { steps: 5, batchSize: 16, ...training },
  data,
});

test.each([
  [{ interpolant: 'quadratic', prediction: 'data', sampler: 'sde' }, {}],
  [{ interpolant: 'cosine', prediction: 'score', sampler: 'ddim' }, {}],
  [{ prediction: 'noise', sampler: 'ancestral' }, {}],
  [{ sampler: 'dpmSolver' }, { pairing: 'sinkhorn', steps: 1 }],
])(
  'with %j and %j, a model starts as a normal distribution in the units of the data',
  async (own, training) => {
    using model = (await fit(table, { kind: 'flow', settings: tiny(own, training) })).model;
    const xs = valuesOf(await model.sample(2000), 0);
    const [ours, theirs] = [xs, valuesOf(table, 0)].map((values) => mean(values.map((x) => x * x)));
    expect(Math.abs(ours / theirs - 1)).toBeLessThan(0.2);
  },
);

describe('on labelled images', async () => {
  const grain = flat(1, 40 * 81);
  const rows = Array.from({ length: 40 }, (_, i) => i);
  const pixels = Array.from({ length: 81 }, (_, j) => [
    `p${j}`,
    rows.map((i) => (i % 2) + 0.5 * grain[81 * i + j]),
  ]);
  const images = tableOf({ label: rows.map((i) => i % 2), ...Object.fromEntries(pixels) });
  const shape = { shape: [9, 9] };
  const { model } = await fit(images, { kind: 'diffusion', settings: tiny({}, { steps: 150 }, shape) });

  test('guidance sharpens the label, and a saved model draws the same', async () => {
    const brightness = async (from, guidance) =>
      mean(valuesOf(await from.sample(64, { given: { label: 1 }, guidance, steps: 8 }), 41));
    const [unguided, guided] = [await brightness(model, 0), await brightness(model, 2)];
    expect(guided).toBeGreaterThan(Math.max(1, unguided + 0.2));
    using loaded = await load(model.save());
    expect(await brightness(loaded, 2)).toBe(guided);
  });

  test('a score says that it is an estimate', async () => {
    const notices = [];
    const first = tableOf(Object.fromEntries(images.columns.map(({ name, values }) => [name, [values[0]]])));
    expect(
      (await model.score(first, { onNotice: (words) => notices.push(words) })).every(Number.isFinite),
    ).toBe(true);
    expect(notices).toContainEqual(expect.stringContaining("Hutchinson's method"));
  });

  test('guidance is refused without condition dropout, and on a table', async () => {
    using plain = (await fit(images, { kind: 'flow', settings: tiny({}, { conditionDropout: 0 }, shape) }))
      .model;
    await expect(plain.sample(1, { guidance: 2 })).rejects.toThrow('training.conditionDropout=0.1');
    using numbers = (await fit(table, { kind: 'flow', settings: tiny() })).model;
    await expect(numbers.sample(1, { guidance: 2 })).rejects.toThrow('no label to follow');
  });

  test.each([
    [images, tiny({ octaves: 1 }, {}, shape), 'only to tables'],
    [images, tiny({ hiddenDims: [4, 4, 4, 4, 4] }, {}, shape), 'only 9×9'],
    [table, tiny({}, { conditionDropout: 0.1 }), 'only to labelled images'],
    [table, tiny({ prediction: 'v' }, { pairing: 'exact' }), 'needs model.prediction velocity'],
    [table, tiny({ sampler: 'sde' }, { pairing: 'exact' }), 'gives no score'],
  ])('settings that do not apply are refused: %#', (data, settings, cause) =>
    expect(fit(data, { kind: 'flow', settings })).rejects.toThrow(cause),
  );
});
