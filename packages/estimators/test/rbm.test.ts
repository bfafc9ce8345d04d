import * as tf from '@tensorflow/tfjs-core';
import { recordsFromTable, tableFromRecords } from '@thalweg/data';
import { init, key } from '@thalweg/tensor';
import { afterAll, expect, test } from 'vitest';
import { fit, load, report } from '../src/index.js';
import { uniforms } from '../src/numeric/random.js';
import { fitBins } from '../src/rbm/bins.js';

await init();

const u = uniforms(key(0), 900);
const table = tableFromRecords(
  Array.from({ length: 300 }, (_, i) => {
    const isTall = u[i] < 0.3;
    return {
      kind: isTall ? 'tree' : i % 2 ? 'moss' : 'fern',
      flag: Number(isTall),
      height: 10 * isTall + u[300 + i],
      leaves: Math.floor(9 * u[600 + i]),
    };
  }),
);
const quick = (model = {}, steps = 1) => ({
  kind: 'rbm',
  settings: { model: { hiddenDims: [4], samplingSteps: 20, ...model }, training: { steps } },
});
const fitted = await fit(table, quick({}, 300));
const { model } = fitted;
afterAll(() => model.dispose());

const total = (logs) => logs.reduce((sum, log) => sum + Math.exp(log), 0);
const steps = (from, count, step) => Array.from({ length: count }, (_, i) => from + step * i);

test('ranges keep equal values together, and hold about as many each', () => {
  expect(fitBins(Float64Array.of(0, 0, 0, 0, 0, 0, 1, 2, 3, 9), 1, 3)).toMatchObject({
    edges: [-0.5, 0.5, 2.5, 9.5],
    atoms: [0, null, null],
  });
  expect(fitBins(Float64Array.of(1, 5, 5, 5, 5, 5), 0, 4).atoms).toEqual([1, 5]);
});

test("scores are normalised in the data's units, and with gaps are marginals", async () => {
  const score = (rows) =>
    model.score(
      tableFromRecords(rows.map((row) => ({ kind: null, flag: null, height: null, leaves: null, ...row }))),
    );
  const known = { kind: 'moss', flag: 0 };
  const [marginal] = await score([{ ...known, leaves: 3 }]);
  expect(
    (total(await score(steps(-10, 3000, 0.01).map((height) => ({ ...known, leaves: 3, height })))) * 0.01) /
      Math.exp(marginal),
  ).toBeCloseTo(1, 1);
  expect(total(await score(steps(-20, 50, 1).map((leaves) => ({ leaves }))))).toBeCloseTo(1, 4);
});

test('it beats independent columns, and draws rows like the data, given a value or not', async () => {
  const { logDensity, independentLogDensity } = await model.evaluate(table);
  expect(logDensity).toBeGreaterThan(independentLogDensity + 0.7);
  const share = (rows, holds) => rows.filter(holds).length / rows.length;
  const rows = recordsFromTable(await model.sample(256));
  expect(Math.abs(share(rows, ({ kind }) => kind === 'tree') - 0.3)).toBeLessThan(0.1);
  expect(share(rows, ({ leaves }) => steps(0, 9, 1).includes(leaves))).toBe(1);
  const trees = recordsFromTable(await model.sample(128, { given: { kind: 'tree' } }));
  expect(share(trees, ({ kind, flag }) => kind === 'tree' && flag === 1)).toBeGreaterThan(0.9);
});

test('it is saved, loaded and reported on without a leak', async () => {
  const tensors = tf.memory().numTensors;
  const again = await load(model.save());
  expect(await again.score(table)).toEqual(await model.score(table));
  expect(await again.sample(5)).toEqual(await model.sample(5));
  again.dispose();
  expect(await report(fitted, table)).toContain('a strip for each hidden unit');
  expect(tf.memory().numTensors).toBe(tensors);
});

test.each([{ visibleUnits: 'gaussian' }, { visibleUnits: 'truncatedExponential', scale: true }])(
  '%o gives a density too',
  async (units) => {
    using other = (await fit(table, { ...quick(units), columns: ['height'] })).model;
    const grid = tableFromRecords(steps(-30, 3500, 0.02).map((height) => ({ height })));
    expect(total(await other.score(grid)) * 0.02).toBeCloseTo(1, 2);
  },
);

test('binary units refuse larger numbers, and offer two ways out', async () => {
  await expect(fit(table, quick({ visibleUnits: 'bernoulli' }))).rejects.toThrow(
    /"height" runs from .* model.scale=true, or use Gaussian/,
  );
  await expect(fit(table, quick({ scale: true }))).rejects.toThrow(/model.scale is for/);
});
