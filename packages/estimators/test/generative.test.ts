import * as tf from '@tensorflow/tfjs-core';
import { recordsFromTable, tableFromRecords } from '@thalweg/data';
import { init } from '@thalweg/tensor';
import { describe, expect, test } from 'vitest';
import { fit, load, report } from '../src/index.js';
import { flat, mean, noise, tableOf } from './support.js';

await init({ threads: 1 });

const sum = (values) => mean(values) * values.length;
const tiny = (model = {}, data = {}) => ({
  model: { hiddenDims: [4], ...model },
  training: { steps: 20, batchSize: 16 },
  data,
});

describe('a table', async () => {
  const sizes = noise(0, 60);
  const records = sizes.map((z, i) => ({
    size: i === 7 ? null : 100 * (z + (i % 3 ? 0 : 8)),
    group: i === 9 ? null : i % 3 ? 'small' : 'large',
    unit: 'mm',
  }));
  const table = tableFromRecords(records);
  const { model } = await fit(table, { kind: 'coupling-flow', settings: tiny({ layers: 1, bins: 2 }) });
  const grid = Array.from({ length: 400 }, (_, i) => 10 * i - 1500);
  const density = async (group) =>
    (await model.score(tableFromRecords(grid.map((size) => ({ size, group }))))).map(Math.exp);

  test("has a density that integrates to 1 in the data's units, and marginals that agree with it", async () => {
    const masses = [10 * sum(await density('small')), 10 * sum(await density('large'))];
    expect(sum(masses)).toBeCloseTo(1, 3);
    const [marginal] = await model.score(tableFromRecords([{ size: null, group: 'large' }]));
    expect(Math.exp(marginal)).toBeCloseTo(masses[1], 3);
  });

  test('gives rows from that density, with the values that are given', async () => {
    const large = await density('large');
    const rows = recordsFromTable(await model.sample(4000, { given: { group: 'large' } }));
    const expected = sum(large.map((p, i) => p * grid[i])) / sum(large);
    expect(Math.abs(mean(rows.map(({ size }) => size)) - expected)).toBeLessThan(10);
    expect(rows[0]).toMatchObject({ group: 'large', unit: 'mm' });
    const picked = recordsFromTable(await model.sample(100, { given: { size: 800 } }));
    expect(picked.filter(({ size, group }) => size === 800 && group === 'large').length).toBeGreaterThan(95);
    await expect(model.sample(1, { given: { group: 'huge' } })).rejects.toThrow('has not seen "huge"');
  });

  test('says what its scores are, and gives a far outlier a low one', async () => {
    const notices = [];
    const [far] = await model.score(tableFromRecords([{ size: 1e30, group: 'small' }]), {
      onNotice: (words) => notices.push(words),
    });
    expect(far).toBeLessThan(-1e6);
    expect(notices).toEqual([expect.stringContaining('the exact log density')]);
  });

  test('has no scores under a GAN, which evaluate measures by distances', async () => {
    using gan = (await fit(table, { kind: 'gan', settings: tiny() })).model;
    await expect(gan.score(table)).rejects.toThrow('It has no density');
    await expect(gan.sample(1, { given: { size: 0 } })).rejects.toThrow('Give only categories');
    const { slicedWasserstein, mixtureSlicedWasserstein, logDensity } = await gan.evaluate(table);
    expect([slicedWasserstein < 0.3, mixtureSlicedWasserstein < 0.3, logDensity]).toEqual([
      true,
      true,
      undefined,
    ]);
  });

  test.each([
    [tableFromRecords(records.map(({ group }) => ({ group }))), {}, 'Choose the kind ebm or rbm'],
    [table, { data: { label: 'group' } }, 'data.label is for images'],
  ])('is refused if it does not suit %#', (rows, settings, cause) =>
    expect(fit(rows, { kind: 'vae', settings })).rejects.toThrow(cause),
  );
});

describe('images', () => {
  const levels = flat(1, 24 * 15);
  const pixels = Array.from({ length: 15 }, (_, j) => [
    `p${j}`,
    Array.from({ length: 24 }, (_, i) => Math.floor(10 * levels[15 * i + j])),
  ]);
  const table = tableOf({
    digit: Array.from({ length: 24 }, (_, i) => i % 2),
    ...Object.fromEntries(pixels),
  });

  test('of odd sides keep their columns, range and label through a file, and leak nothing', async () => {
    const before = tf.memory().numTensors;
    {
      const fitted = await fit(table, { kind: 'vae', settings: tiny({ latentDim: 2 }, { shape: [3, 5] }) });
      using model = fitted.model;
      using loaded = await load(model.save());
      const drawn = await model.sample(40, { given: { digit: 1 } });
      expect(await loaded.sample(40, { given: { digit: 1 } })).toEqual(drawn);
      expect(drawn.columns.map(({ name }) => name)).toEqual(table.columns.map(({ name }) => name));
      expect(new Set(drawn.columns[0].values)).toEqual(new Set([1]));
      expect(
        drawn.columns.every(({ values }) => values.every((x) => Number.isInteger(x) && x >= 0 && x <= 9)),
      ).toBe(true);
      await expect(model.sample(1, { given: { digit: 2 } })).rejects.toThrow('Give one of 0, 1');

      const [first] = recordsFromTable(table);
      const [zero, one, either] = await model.score(
        tableFromRecords([0, 1, null].map((digit) => ({ ...first, digit }))),
      );
      expect(either).toBeCloseTo(Math.log(Math.exp(zero) + Math.exp(one)), 4);
      expect(await report(fitted, table)).toContain('Real and generated images');
    }
    expect(tf.memory().numTensors).toBe(before);
  });
});
