import * as tf from '@tensorflow/tfjs-core';
import { parseTable, recordsFromTable, tableFromRecords } from '@thalweg/data';
import { init } from '@thalweg/tensor';
import { beforeAll, describe, expect, test } from 'vitest';
import { type FitResult, fit, load, type Model, report } from '../src/index.js';
import { range } from '../src/numeric/rows.js';
import { flat, mean, noise, quick, rowsOf } from './support.js';

beforeAll(() => init({ threads: 1 }));

const scoreOf = async (model: Model, records) => [...(await model.score(tableFromRecords(records)))];
const drawn = async (model: Model, count: number, given?) =>
  recordsFromTable(await model.sample(count, { given })) as Record<string, never>[];

describe('a curve and a category that only the network can learn, from rows with gaps', () => {
  const [xs, es, us] = [noise(1, 2000), noise(2, 2000), flat(3, 2000)];
  const records = xs.map((x, i) => ({
    x: us[i] < 0.1 ? null : x,
    y: us[i] > 0.85 ? null : Math.abs(x) + 0.3 * es[i],
    side: i % 7 === 0 ? null : x < 0 ? 'left' : 'right',
  }));
  const grid = range(120).map((cell) => -6 + (cell + 0.5) * 0.1);
  const sides = ['left', 'right'];
  let model: Model;
  beforeAll(async () => {
    const settings = { model: { components: 1, hiddenDims: [32, 32] }, training: { steps: 200 } };
    ({ model } = await fit(tableFromRecords(records), { settings }));
  });
  const densities = async (rows) => (await scoreOf(model, rows)).map(Math.exp);

  test('the network gains, and the density sums to 1', async () => {
    expect(model.summary.validationGain).toBeGreaterThan(0.5);
    const all = await densities(
      sides.flatMap((side) => grid.flatMap((x) => grid.map((y) => ({ x, y, side })))),
    );
    expect(Math.abs(mean(all) * all.length * 0.01 - 1)).toBeLessThan(4 * model.summary.logZError);
  });

  test('marginal scores, imputations and conditional samples agree with the joint density', async () => {
    const joint = await densities(grid.map((y) => ({ x: 1.2, y, side: 'right' })));
    const expected = mean(joint.map((p, i) => p * grid[i])) / mean(joint);
    expect(Math.abs(expected - 1.2)).toBeLessThan(0.15);
    const row = { x: 1.2, y: null, side: 'right' };
    expect(Math.abs((await scoreOf(model, [row]))[0] - Math.log(mean(joint) * 12))).toBeLessThan(0.05);
    const [filled] = recordsFromTable(await model.impute(tableFromRecords([row])));
    expect(Math.abs((filled.y as number) - expected)).toBeLessThan(0.03);
    const rows = await drawn(model, 2000, { x: '1.2', SIDE: 'Right' });
    expect(rows.every(({ x, side }) => x === 1.2 && side === 'right')).toBe(true);
    expect(Math.abs(mean(rows.map(({ y }) => y)) - expected)).toBeLessThan(0.04);
  });

  test('a row has the same score and imputation in any batch, and after loading', async () => {
    const table = tableFromRecords(records.slice(0, 60));
    const [scores, filled] = [await model.score(table), recordsFromTable(await model.impute(table))];
    using loaded = await load(model.save());
    for (const [row, record] of records.slice(0, 60).entries()) {
      expect(await scoreOf(loaded, [record])).toEqual([scores[row]]);
      expect(recordsFromTable(await loaded.impute(tableFromRecords([record])))).toEqual([filled[row]]);
    }
  });

  test('evaluate hides each column in turn', async () => {
    const table = tableFromRecords(records.slice(0, 200));
    const metrics = await model.evaluate(table);
    expect(metrics.logDensity).toBeCloseTo(mean(await model.score(table)), 10);
    expect(metrics['accuracy.side']).toBeGreaterThan(0.85);
    expect(metrics['rmse.y']).toBeGreaterThan(0.25);
    expect(metrics['rmse.y']).toBeLessThan(0.45);
  });
});

describe('a table of every kind of column', () => {
  const es = noise(4, 200);
  const lines = es.map((e, i) => {
    const day = new Date(Date.UTC(2020, 0, 1 + ((i * 37) % 300))).toISOString().slice(0, 10);
    const kind = i % 10 === 3 ? '' : i % 2 ? '<b>big' : 'small';
    return [
      `id${i}`,
      kind,
      i % 10 === 4 ? '' : e + 10 * (i % 2),
      Math.round(Math.abs(e) * 4),
      Number(i % 25 === 0),
      day,
      'kg',
    ].join();
  });
  const table = parseTable(['id,kind,size,count,flag,day,unit', ...lines].join('\n'));
  const notices: string[] = [];
  let fitted: FitResult;
  beforeAll(async () => {
    fitted = await fit(table, { settings: quick, onNotice: (notice) => notices.push(notice) });
  });

  test('samples have the columns, types and links of the data', async () => {
    expect(notices.join()).toMatch(/"id" looks like an identifier.*"unit" is constant/);
    const rows = await drawn(fitted.model, 3000);
    expect(Object.keys(rows[0])).toEqual(['kind', 'size', 'count', 'flag', 'day', 'unit']);
    expect(rows.every(({ count, unit }) => Number.isInteger(count) && count >= 0 && unit === 'kg')).toBe(
      true,
    );
    expect(rows.every(({ day }) => /^20\d\d-\d\d-\d\d$/.test(day))).toBe(true);
    expect(new Set(rows.map(({ flag }) => flag))).toEqual(new Set([0, 1]));
    expect(Math.abs(mean(rows.map(({ flag }) => flag)) - 0.04)).toBeLessThan(0.015);
    expect(mean(rows.map(({ kind, size }) => Number(size > 5 === (kind === '<b>big'))))).toBeGreaterThan(
      0.98,
    );
    expect((await drawn(fitted.model, 1, { day: '2020-02-29', flag: '1' }))[0]).toMatchObject({
      day: '2020-02-29',
      flag: 1,
    });
  });

  test('impute changes the gaps and nothing else', async () => {
    const before = recordsFromTable(table);
    const after = recordsFromTable(await fitted.model.impute(table));
    expect(recordsFromTable(table)).toEqual(before);
    expect(after).toEqual(
      before.map((row, i) => ({
        ...row,
        kind: row.kind ?? '<b>big',
        size: row.size ?? expect.closeTo(10 * (i % 2), -0.5),
      })),
    );
  });

  test('an unseen category is rare, stays, and is named', async () => {
    const [row] = recordsFromTable(table);
    const [unseen, gap] = await scoreOf(fitted.model, [
      { ...row, kind: 'huge' },
      { ...row, kind: null },
    ]);
    expect(unseen - gap).toBeCloseTo(Math.log(0.5 / 200), 10);
    const heard: string[] = [];
    const odd = tableFromRecords([{ ...row, kind: 'huge', count: null, unit: null }]);
    const [filled] = recordsFromTable(
      await fitted.model.impute(odd, { onNotice: (notice) => heard.push(notice) }),
    );
    expect(filled).toEqual({ ...row, kind: 'huge', count: expect.any(Number) });
    expect(heard[0]).toContain('not seen "huge" in "kind"');
  });

  test.each([
    [{ kind: 'huge' }, 'Give one of "<b>big", "small"'],
    [{ size: 'tall' }, 'must be a finite number'],
    [{ count: 1.5 }, 'must be a whole number'],
    [{ day: 'soon' }, 'must be a date'],
    [{ unit: 'g' }, 'Give one of "kg"'],
    [{ id: 'id1' }, 'no column "id"'],
    [{ size: 1, Size: 2 }, 'given twice'],
  ])('sample refuses %j', async (given, message) => {
    await expect(fitted.model.sample(1, { given })).rejects.toThrow(message);
  });

  test('the report shows categories as text, and nothing leaks', async () => {
    const before = tf.memory().numTensors;
    const html = await report(fitted, table);
    expect(html).toContain('Generated rows by');
    expect(html).toContain('&lt;b&gt;big');
    expect(html).not.toMatch(/<b>|NaN/);
    await fitted.model.evaluate(rowsOf(table, (row) => row < 20));
    (await fit(table, { settings: quick })).model.dispose();
    expect(tf.memory().numTensors).toBe(before);
  });
});

test('a table of categories alone gets their joint frequencies', async () => {
  const pairs = ['ax', 'ax', 'ax', 'by', 'by', 'cx', 'cy', 'cy'];
  const record = ([a, b]: string) => ({ a, b });
  const table = tableFromRecords(range(400).map((i) => record(pairs[i % 8])));
  const fitted = await fit(table, { settings: { training: { steps: 20 } } });
  using model = await load(fitted.model.save());
  const chances = (await scoreOf(model, ['ax', 'ay', 'bx', 'by', 'cx', 'cy'].map(record))).map(Math.exp);
  expect(chances).toEqual([3, 0, 0, 2, 1, 2].map((count) => expect.closeTo(count / 8, 1.5)));
  expect(mean((await drawn(model, 500, { a: 'b' })).map(({ b }) => Number(b === 'y')))).toBeGreaterThan(0.95);
  expect(await report(fitted, table)).toContain('a and b');
});
