import * as tf from '@tensorflow/tfjs-core';
import { tableFromColumns, tableFromRecords } from '@thalweg/data';
import { memoryStore } from '@thalweg/train';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { fit, load, report } from '../src/index.js';
import { readModelFile } from '../src/model-file.js';
import { flat, noise, quick, tableOf, valuesOf } from './support.js';

const law = (area, zone) => 1e5 + 40 * (area - 60) ** 2 + (zone === '<town>' ? 2e4 : 0);

function houses(seed, count) {
  const [u, e] = [flat(seed, 2 * count), noise(seed + 1, count)];
  return tableFromRecords(
    e.map((error, i) => {
      const [area, zone] = [20 + 80 * u[i], i % 2 ? '<town>' : 'country'];
      return { idle: i % 50 ? 1e-6 * u[count + i] : null, area, zone, price: law(area, zone) + 1000 * error };
    }),
  );
}

const [train, unseen] = [houses(1, 300), houses(3, 200)];
const small = (steps, model = {}, training = {}) => ({
  model: { hiddenDims: [3], ...model },
  training: { steps, batchSize: 64, optimizer: { learningRate: 0.03 }, ...training },
});
const fitPrice = (settings, options = {}) => fit(train, { target: 'price', settings, ...options });
const layersOf = (model) =>
  readModelFile(model.save(), 'test').preprocessing.network.stages.map(({ layer }) => layer);

describe('a kan for a quantity', () => {
  let [fitted, model] = [];
  beforeAll(async () => {
    fitted = await fitPrice(small(300));
    ({ model } = fitted);
  });
  afterAll(() => model.dispose());

  test('is the default, and comes near the noise on unscaled data', async () => {
    expect(model.kind).toBe('kan');
    expect((await model.evaluate(unseen)).rmse).toBeLessThan(1600);
  });

  test('ranks the columns, and its curves follow the law', async () => {
    const { columns } = await model.explain();
    expect(columns.map(({ name }) => name)).toEqual(['area', 'zone', 'idle']);
    // Shuffling a term of a sum changes it by √2 deviations, which are 19,100 and 10,000 here.
    expect(columns[0].attribution / columns[1].attribution).toBeCloseTo(1.91, 0);
    expect(columns[2].attribution).toBeLessThan(0.03);
    const [area, zone] = columns.map(({ curve }) => curve);
    for (const [i, x] of area.x.entries())
      expect(Math.abs(area.series[0].y[i] - law(x, '') - 1e4)).toBeLessThan(4000);
    const [town, country] = ['<town>', 'country'].map((label) => zone.series[0].y[zone.x.indexOf(label)]);
    expect((town - country) / 2e4).toBeCloseTo(1, 1);
  });

  test('is the same model from its file, and leaks nothing', async () => {
    const before = tf.memory().numTensors;
    {
      using loaded = await load(model.save());
      expect(await loaded.predict(unseen)).toEqual(await model.predict(unseen));
      expect(await loaded.explain()).toEqual(await model.explain());
      expect(loaded.save()).toEqual(model.save());
    }
    expect(tf.memory().numTensors).toBe(before);
  });

  test('has its diagram in the report, with labels as text', async () => {
    const page = await report(fitted, train);
    expect(page).toContain((await model.explain(train)).diagram.svg.slice(-400));
    expect(page).toContain('&lt;town&gt;');
    expect(page).not.toContain('<town>');
  });

  test('tells of values far outside its range, and names a missing column', async () => {
    const notices = [];
    const far = tableFromRecords([{ idle: 0, area: 1e300, zone: 'country' }]);
    const predicted = await model.predict(far, { onNotice: (text) => notices.push(text) });
    expect(valuesOf(predicted, 0).every(Number.isFinite)).toBe(true);
    expect(notices.join()).toMatch(/"area" are far outside/);
    for (const call of ['predict', 'explain', 'formula'])
      await expect(model[call](tableOf({ idle: [0, 0] }))).rejects.toThrow('needs a column "area"');
  });

  test('goes on from a model, with its weights and encoding, on finer splines', async () => {
    const settings = { model: { intervals: 30 }, training: { steps: 1, optimizer: { learningRate: 1e-9 } } };
    using next = (await fit(unseen, { from: model, settings })).model;
    expect(layersOf(next).map(({ intervals }) => intervals)).toEqual([30, 30]);
    const [before, after] = [await model.predict(train), await next.predict(train)].map((table) =>
      valuesOf(table, 0),
    );
    expect(after).toEqual(before.map((price) => expect.closeTo(price, -1)));
  });

  test.each([
    [{ kind: 'mlp' }, 'has kind "kan", got "mlp"'],
    [{ target: 'area' }, 'has target "price", got "area"'],
    [{ columns: ['area'] }, 'has columns ["area","idle","zone"], got ["area"]'],
    [{ settings: { model: { degree: 2 } } }, 'has model.degree 3, got 2'],
  ])('does not go on with %j', async (options, message) => {
    await expect(fit(train, { from: model, ...options })).rejects.toThrow(message);
  });

  test('does not resume a run that began from other weights', async () => {
    const checkpoints = memoryStore();
    (await fitPrice(small(1), { checkpoints })).model.dispose();
    await expect(fitPrice(small(1), { checkpoints, from: model })).rejects.toThrow('from was not set');
  });
});

test('an mlp goes on from a model too, and an ebm does not', async () => {
  using first = (await fitPrice(small(10), { kind: 'mlp' })).model;
  using second = (await fit(train, { from: first, settings: small(10) })).model;
  expect(second.summary.validationLoss).toBeLessThan(0.95 * first.summary.validationLoss);
  await expect(second.explain()).rejects.toThrow('Fit a model of kind kan or qkan');
  await expect(fit(train, { from: { ...first, kind: 'ebm' }, settings: quick })).rejects.toThrow('got ebm');
});

test('a fit that moves its grids and refits resumes to the same bytes', async () => {
  const settings = small(30, {}, { gridUpdateFrequency: 8, validateEachEpoch: true, refit: true });
  const before = tf.memory().numTensors;
  const whole = await fitPrice(settings);
  const checkpoints = memoryStore();
  for (const [phase, done] of [
    ['train', 13],
    ['refit', 4],
  ]) {
    const stop = new AbortController();
    const onProgress = (progress) => progress.phase === phase && progress.done === done && stop.abort();
    await expect(fitPrice(settings, { checkpoints, onProgress, signal: stop.signal })).rejects.toThrow(
      'abort',
    );
  }
  const resumed = await fitPrice(settings, { checkpoints });
  expect(resumed.model.save()).toEqual(whole.model.save());
  expect(resumed.history).toEqual(whole.history);
  // 270 rows in batches of 64.
  expect(whole.history.filter((row) => 'validationLoss' in row).map(({ step }) => step)).toEqual([
    5, 10, 15, 20, 25, 30,
  ]);
  const hiddenKnots = readModelFile(whole.model.save(), 'test').tensor('network.layers.1.grid', [3, 12]);
  expect(hiddenKnots[3]).not.toBe(-3);
  for (const { model } of [whole, resumed]) model.dispose();
  expect(tf.memory().numTensors).toBe(before);
});

test('a qkan tells named classes apart, and can keep no rows', async () => {
  const x = flat(5, 120);
  const values = x.map((u) => (Math.abs(u - 0.5) < 0.25 ? 'dog' : 'cat'));
  const table = tableFromColumns([...tableOf({ x }).columns, { name: 'pet', type: 'category', values }]);
  const fitPets = (classes) =>
    fit(table, {
      kind: 'qkan',
      target: 'pet',
      settings: small(100, { hiddenDims: [], classes, examples: 0 }),
    });
  using model = await load((await fitPets(['dog', 'cat', 'owl'])).model.save());
  expect((await model.evaluate(table)).accuracy).toBeGreaterThan(0.93);
  await expect(model.explain()).rejects.toThrow('keeps no rows');
  const { series } = (await model.explain(table)).columns[0].curve;
  expect(series.map(({ label, y }) => [label, Math.round(y[0]), Math.round(y[16])])).toEqual([
    ['dog', 0, 1],
    ['cat', 1, 0],
    ['owl', 0, 0],
  ]);
  await expect(fitPets(['dog', 'owl'])).rejects.toThrow(/"pet" is "cat" in row \d+/);
});

test.each([
  [{ training: { refine: true }, data: { validationSplit: 0 } }, 'training.refine needs validation rows'],
  [{ training: { validateEachEpoch: true, validationFrequency: 2 } }, 'training.validateEachEpoch needs'],
  [{ model: { task: 'regression', classes: [1, 2] } }, 'model.classes cannot be used'],
  [{ model: { intervals: 0 } }, 'model.intervals must be'],
])('a kan refuses %j', async (settings, message) => {
  await expect(fitPrice(settings)).rejects.toThrow(message);
});
