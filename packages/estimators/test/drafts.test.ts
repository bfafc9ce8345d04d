import * as tf from '@tensorflow/tfjs-core';
import { functionData, tableFromRecords } from '@thalweg/data';
import { init } from '@thalweg/tensor';
import { beforeAll, describe, expect, test } from 'vitest';
import { type Draft, fit, load, pruneModel } from '../src/index.js';

beforeAll(() => init({ threads: 1 }));

const ranges = { a: [-1, 1], idle: [-1, 1] } as const;
const { table: curve } = functionData((a) => a * a, { ranges, target: 'y', rows: 100, testRows: 0 }).train;
const kan = (steps: number, hiddenDims: number[]) => ({
  target: 'y',
  settings: { model: { hiddenDims, intervals: 4 }, training: { steps }, data: { validationSplit: 0 } },
});

describe('onDraft', () => {
  test("an ebm's drafts can be saved, show its chains in the data's units, and change nothing", async () => {
    const table = tableFromRecords(
      Array.from({ length: 120 }, (_, i) => ({
        side: i % 2 ? 'far' : 'near',
        x: (i % 2 ? 1100 : 1000) + Math.sin(i),
        y: (i % 2 ? -50 : 0) + Math.cos(3 * i),
      })),
    );
    const settings = {
      model: { components: 2, hiddenDims: [4], normalizer: 'importance' },
      training: { steps: 12, batchSize: 32, validationFrequency: 12 },
    };
    const before = tf.memory().numTensors;
    const seen = [];
    const onDraft = async (draft: Draft) => {
      if (draft.step < 12) return;
      const model = draft.model();
      seen.push({ draft, chains: draft.chains(), bytes: model.save(), scores: await model.score(table) });
    };
    {
      using watched = (await fit(table, { settings, onDraft })).model;
      using plain = (await fit(table, { settings })).model;
      expect(watched.save()).toEqual(plain.save());

      const [{ draft, chains, bytes, scores }] = seen;
      using copy = await load(bytes);
      expect(await copy.score(table)).toEqual(scores);
      expect(() => draft.model()).toThrow('onDraft: training has gone on from step 12.');
      const [side, x, y] = chains.columns.map(({ values }) => values);
      const isHome = (label, i) =>
        Math.hypot(x[i] - (label === 'far' ? 1100 : 1000), y[i] - (label === 'far' ? -50 : 0)) < 15;
      expect(side.filter(isHome).length).toBeGreaterThan(24);
    }
    expect(tf.memory().numTensors).toBe(before);
  });

  test("a KAN's last draft is the fitted model", async () => {
    let last: unknown;
    const onDraft = async (draft: Draft) => {
      last = await draft.model().predict(curve);
    };
    using watched = (await fit(curve, { ...kan(4, [2]), onDraft })).model;
    using plain = (await fit(curve, kan(4, [2]))).model;
    expect(watched.save()).toEqual(plain.save());
    expect(last).toEqual(await plain.predict(curve));
  });

  test('other kinds refuse it', async () => {
    await expect(fit(curve, { kind: 'rbm', onDraft() {} })).rejects.toThrow(
      'is for the kinds ebm, kan, qkan, not rbm',
    );
  });
});

test('pruneModel cuts the edge of an idle column, and gives a model that loads and trains on', async () => {
  const before = tf.memory().numTensors;
  {
    using whole = (await fit(curve, kan(300, []))).model;
    using pruned = await pruneModel(whole, { edges: 0.1 });
    using copy = await load(pruned.save());
    expect(copy.summary.edges).toBe(1);
    expect((await copy.evaluate(curve)).r2).toBeCloseTo((await whole.evaluate(curve)).r2, 1);
    using further = (await fit(curve, { from: copy, settings: { training: { steps: 3 } } })).model;
    expect((await further.explain()).columns.map(({ attribution }) => attribution)).toEqual([1, 0]);
    await expect(pruneModel(whole, { edges: 5 })).rejects.toThrow('would have no edge left');
  }
  expect(tf.memory().numTensors).toBe(before);
});

test('training on from a pruned model learns nothing through the edges that were cut', async () => {
  const { table } = functionData((a, b) => a + 0.4 * b, {
    ranges,
    target: 'y',
    rows: 128,
    testRows: 0,
  }).train;
  using whole = (await fit(table, kan(150, [1]))).model;
  using pruned = await pruneModel(whole, { edges: 0.6 });
  expect(pruned.summary.edges).toBe(2);
  const settings = { training: { steps: 150, regularization: 0 }, data: { validationSplit: 0 } };
  const { model, history } = await fit(table, { from: pruned, settings });
  using further = model;
  expect(history.at(-1).loss).toBeCloseTo(1 - (await further.evaluate(table)).r2, 1);
});
