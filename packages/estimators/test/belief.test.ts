import { recordsFromTable, tableFromRecords } from '@thalweg/data';
import { describe, expect, test } from 'vitest';
import { fit, load, report } from '../src/index.js';
import { records, small, table } from './belief-support.js';
import { mean, tableOf } from './support.js';

describe('a dbn with a target', async () => {
  const fitted = await fit(table, { kind: 'dbn', target: 'kind', settings: small({ steps: 600 }) });
  const { model } = fitted;
  const drawn = async (given) => recordsFromTable(await model.sample(128, { given }));

  test('predicts it, and gives the same after loading', async () => {
    const { accuracy, auc } = await model.evaluate(table);
    expect(Math.min(accuracy, auc)).toBeGreaterThan(0.98);
    using loaded = await load(model.save());
    const some = tableFromRecords(records.slice(0, 3).map(({ x, y }) => ({ y, x })));
    expect(await loaded.predict(some)).toEqual(await model.predict(some));
    expect(loaded.save()).toEqual(model.save());
  });

  test('draws whole rows, given the label or another column', async () => {
    const high = await drawn({ kind: 'high' });
    expect(Object.keys(high[0])).toEqual(['x', 'kind', 'y']);
    expect(mean(high.map(({ x }) => x))).toBeGreaterThan(1300);
    const far = await drawn({ x: 1450 });
    expect(mean(far.map(({ kind }) => Number(kind === 'high')))).toBeGreaterThan(0.8);
    expect(mean(far.map(({ y }) => y))).toBeGreaterThan(0.003);
  });

  test("scores in the data's units, and says that it is a bound", async () => {
    const steps = Array.from({ length: 16 }, (_, i) => i - 5.5);
    const grid = tableOf({
      x: steps.flatMap((a) => steps.map(() => 1000 + 100 * a)),
      y: steps.flatMap(() => steps.map((b) => b / 1000)),
    });
    const notices = [];
    const scores = await model.score(grid, { onNotice: (message) => notices.push(message) });
    expect(Math.abs(0.1 * scores.reduce((total, log) => total + Math.exp(log), 0) - 1)).toBeLessThan(0.15);
    expect(notices.join()).toContain('lower bound');
  });

  test('has a report of each phase', async () => {
    expect(await report(fitted, table)).toMatch(/phase 3[\s\S]*Confusion/);
  });
});

test('an rbm with a target is one labelled machine, whose score is exact', async () => {
  const settings = small({ steps: 100 }, { hiddenDims: [8] });
  using model = (await fit(table, { kind: 'rbm', target: 'kind', settings })).model;
  using loaded = await load(model.save());
  expect((await loaded.evaluate(table)).accuracy).toBeGreaterThan(0.98);
  const notices = [];
  await loaded.score(table, { onNotice: (message) => notices.push(message) });
  expect(notices).toEqual([]);
});

test.each([
  [{ target: 'x' }, {}, 'looks like a quantity'],
  [{ target: 'kind', columns: ['kind'] }, {}, 'nothing to predict'],
  [{}, { supervisedWeight: 1 }, 'needs a target'],
  [{}, { steps: 2 }, 'must be more than that'],
  [{}, { pretrainSteps: 1 }, 'must be 2 or more'],
  [{}, { frozenParameters: ['layers.1'] }, 'no parameter is named so'],
  [{ target: 'kind' }, { earlyStopping: {} }, 'needs validation rows'],
])('a dbn refuses %j with %j', async (options, training, message) => {
  const onProgress = () => expect.unreachable('It began to train.');
  await expect(
    fit(table, { kind: 'dbn', ...options, settings: small(training), onProgress }),
  ).rejects.toThrow(message);
});
