import * as tf from '@tensorflow/tfjs-core';
import { tableFromColumns, tableFromRecords } from '@thalweg/data';
import { beforeAll, describe, expect, test } from 'vitest';
import { type FitResult, fit, load, type Model, report } from '../src/index.js';
import { readModelFile, writeModelFile } from '../src/model-file.js';
import { classification } from '../src/supervised/classification.js';
import { regression } from '../src/supervised/regression.js';
import { flat, mean, noise, tableOf, valuesOf } from './support.js';

const DAY = 86_400_000;
const small = (steps, model = {}) => ({
  model: { hiddenDims: [32], ...model },
  training: { steps, batchSize: 64, optimizer: { learningRate: 0.02 } },
});
const rowsOf = (table, rows) =>
  tableFromColumns(
    table.columns.map((column) => {
      const values = rows.map((row) => column.values[row]);
      return { ...column, values: column.type === 'category' ? values : Float64Array.from(values) };
    }),
  );
const withColumn = (table, column) =>
  tableFromColumns([...table.columns.filter(({ name }) => name !== column.name), column]);
const numbers = (name, values) => ({ name, type: 'number', values: Float64Array.from(values) });

async function noticesOf(call) {
  const notices = [];
  await call((message) => notices.push(message));
  return notices.join('\n');
}

/** The price depends on a number of tiny spread at a huge offset, on a label, on the weekday, and on a gap. */
function shop(seed, count) {
  const [u, v, w, g] = [0, 1, 2, 3].map((k) => flat(4 * seed + k, count));
  const days = w.map((share) => 19_000 + Math.floor(share * 140));
  const grades = v.map((share) => Math.floor(share * 3));
  const price = u.map(
    (x, i) => 5e6 + 1e4 * ((g[i] < 0.1 ? 3 : 2 * x * x) + [0, 2, -1][grades[i]] + (days[i] % 7 < 2 ? 1 : 0)),
  );
  return tableFromColumns([
    { name: 'id', type: 'category', values: u.map((_, i) => `order ${i}`) },
    numbers(
      'size',
      u.map((x, i) => (g[i] < 0.1 ? Number.NaN : 1e9 + x / 100)),
    ),
    { name: 'grade', type: 'category', values: grades.map((k) => ['01', '02', '<b>'][k]) },
    { name: 'day', type: 'date', values: Float64Array.from(days, (day) => day * DAY) },
    numbers('price', price),
  ]);
}

function blobs(seed, count, labels) {
  const e = noise(seed, 2 * count);
  return tableFromRecords(
    Array.from({ length: count }, (_, i) => ({
      x: 1000 * (6 * (i % 3) + e[i]),
      y: e[count + i] / 1000,
      label: labels[i % 3],
    })),
  );
}

describe('regression', () => {
  const [train, fresh] = [shop(1, 600), shop(2, 300)];
  let fitted: FitResult;
  let model: Model;
  let notices: string;
  beforeAll(async () => {
    notices = await noticesOf(async (onNotice) => {
      fitted = await fit(train, { kind: 'mlp', target: ' Price', settings: small(500), onNotice });
    });
    model = fitted.model;
  });

  test('learns from unscaled numbers, labels, dates and gaps', async () => {
    expect(model).toMatchObject({ kind: 'mlp', target: 'price', columns: ['size', 'grade', 'day'] });
    expect(notices).toMatch(/"id" has a different text in most rows/);
    // Without the weekday, the best possible is 0.91.
    expect((await model.evaluate(fresh)).r2).toBeGreaterThan(0.98);
  });

  test("a row's prediction is the same alone, among others, and from the saved file", async () => {
    const all = valuesOf(await model.predict(fresh), 0);
    using copy = await load(model.save());
    for (const rows of [[7], [299, 0, 258], all.map((_, i) => 299 - i), []]) {
      expect(valuesOf(await copy.predict(rowsOf(fresh, rows)), 0)).toEqual(rows.map((row) => all[row]));
    }
    expect(copy.save()).toEqual(model.save());
  });

  test('knows a label that was read as a number, and a column of gaps of any type', async () => {
    const row = rowsOf(fresh, [0]);
    const predict = async (column) => valuesOf(await model.predict(withColumn(row, column)), 0);
    const label = (name, value) => ({ name, type: 'category', values: [value] });
    expect(await predict(numbers('grade', [2]))).toEqual(await predict(label('grade', '02')));
    expect(await predict(label('size', null))).toEqual(await predict(numbers('size', [Number.NaN])));
    await expect(predict(label('size', 'big'))).rejects.toThrow(/"size" holds values such as "big"/);
  });

  test('tells of rows unlike those of training, and still gives numbers', async () => {
    expect(await noticesOf((onNotice) => model.predict(fresh, { onNotice }))).toBe('');
    const odd = [numbers('size', [1e308, 1e9]), { name: 'grade', type: 'category', values: ['new', null] }];
    const table = odd.reduce(withColumn, rowsOf(fresh, [0, 1]));
    const said = await noticesOf((onNotice) => model.predict(table, { onNotice }));
    expect(said).toMatch(/"size" are far outside[\s\S]*"grade" has gaps[\s\S]*labels in "grade"/);
    expect(valuesOf(await model.predict(table), 0).every(Number.isFinite)).toBe(true);
  });

  test('names what it can do, and the columns that it needs', async () => {
    await expect(model.sample(1)).rejects.toThrow(/mlp cannot sample. It can predict, evaluate/);
    await expect(model.predict(tableOf({ size: [1] }))).rejects.toThrow(/needs a column "grade"/);
    const blank = withColumn(rowsOf(fresh, [0]), numbers('price', [Number.NaN]));
    await expect(model.evaluate(blank)).rejects.toThrow(/no row has a value of "price"/);
  });

  test('refuses a file whose encoding is not valid', async () => {
    const { tensor, damaged, ...header } = readModelFile(model.save(), 'model');
    const preprocessing = { ...header.preprocessing, features: [null, null, null] };
    await expect(load(writeModelFile({ ...header, preprocessing }, {}))).rejects.toThrow(
      /inputs are not valid/,
    );
  });

  test('has a report', async () => {
    expect(await report(fitted, train)).toMatch(/Validation RMSE[\s\S]*Predicted against actual/);
  });
});

test('a date is predicted as a date, and its error is in days', async () => {
  const weeks = Array.from({ length: 50 }, (_, i) => i);
  const due = {
    name: 'due',
    type: 'date',
    values: Float64Array.from(weeks, (week) => (19_000 + 7 * week) * DAY),
  };
  const table = withColumn(tableOf({ weeks }), due);
  using model = (await fit(table, { kind: 'mlp', target: 'due', settings: small(100) })).model;
  const [{ type, values }] = (await model.predict(table)).columns;
  const days = mean(weeks.map((i) => Math.abs(values[i] - due.values[i]) / DAY));
  expect([type, days < 10]).toEqual(['date', true]);
  expect((await model.evaluate(table)).mae).toBeCloseTo(days, 5);
});

describe('classes', () => {
  test('are learned, predicted by name, and reported as text', async () => {
    const labels = ['a', '<i>', 'c'];
    const table = blobs(1, 150, labels);
    const fitted = await fit(table, { kind: 'mlp', target: 'label', settings: small(150) });
    using model = fitted.model;
    expect((await model.evaluate(blobs(2, 300, labels))).accuracy).toBeGreaterThan(0.97);
    const centres = await model.predict(tableOf({ x: [0, 6000, 12_000], y: [0, 0, 0] }));
    expect(centres.columns[0].values).toEqual(labels);
    expect(Math.min(...valuesOf(centres, 1))).toBeGreaterThan(0.9);
    const page = await report(fitted, table);
    expect(page).toContain('Confusion');
    expect(page).not.toContain('<i>');
  });

  test.each([
    [[1, 2, 3], 'auto', 3],
    [[1, 2, 3], 'regression', undefined],
    [[10, 25, 70], 'auto', undefined],
    [[10, 25, 70], 'classification', 3],
  ])('the numbers %j under task %s', async (labels, task, classes) => {
    const said = await noticesOf(async (onNotice) => {
      using model = (
        await fit(blobs(1, 30, labels), {
          kind: 'mlp',
          target: 'label',
          settings: small(1, { task }),
          onNotice,
        })
      ).model;
      expect(model.summary.classes).toBe(classes);
      expect((await model.predict(blobs(1, 3, labels))).columns[0].type).toBe('number');
    });
    expect(said.includes('model.task=regression')).toBe(task === 'auto' && classes === 3);
  });
});

test('metrics have their closed forms', () => {
  const quantity = regression({ task: 'regression', name: 'y', type: 'number', centre: 5, scale: 2 });
  const errors = quantity.metrics(
    { count: 2, width: 1, values: Float64Array.of(1, 6) },
    Float64Array.of(0, 4),
  );
  expect(errors).toEqual({ rmse: 2 * Math.sqrt(2.5), mae: 3, r2: 1 - 2.5 / 4 });

  const task = classification({ task: 'classification', name: 'y', type: 'category', classes: ['a', 'b'] });
  const values = Float64Array.of(0.8, 0.2, 0.6, 0.4, 0.1, 0.9, 0.7, 0.3).map((p) => 3 + Math.log(p));
  const answers = task.answers('test', { name: 'y', type: 'category', values: ['a', 'b', 'b', 'unseen'] });
  const { accuracy, macroF1, logLoss } = task.metrics({ count: 4, width: 2, values }, answers);
  expect(accuracy).toBe(0.5);
  expect(macroF1).toBeCloseTo((2 / 4 + 2 / 3 + 0) / 3, 12);
  expect(logLoss).toBeCloseTo(-Math.log(0.8 * 0.4 * 0.9) / 3, 12);
});

test('a seed gives the same bytes, dropout changes them, and no tensor is left behind', async () => {
  const table = blobs(1, 60, ['a', 'b', 'c']);
  const run = async (dropoutRate) => {
    using model = (await fit(table, { kind: 'mlp', target: 'label', settings: small(5, { dropoutRate }) }))
      .model;
    return [model.save(), valuesOf(await model.predict(table), 1)];
  };
  const first = await run(0.5);
  const before = tf.memory().numTensors;
  expect(await run(0.5)).toEqual(first);
  expect((await run(0))[1]).not.toEqual(first[1]);
  expect(tf.memory().numTensors).toBe(before);
});

test.each([
  [{ kind: 'mlp' }, /none was named/],
  [{ kind: 'ebm', target: 'x' }, /takes no target/],
  [{ target: 'z' }, /needs a column "z"/],
  [{ target: 'one' }, /always 1/],
  [{ target: 'x', columns: ['one'] }, /"one" is constant/],
  [{ target: 'x', columns: ['x'] }, /nothing to predict "x" from/],
  [{ target: 'x', settings: { model: { task: 'classification' } } }, /too many for classes/],
  [{ target: 'label', settings: { model: { task: 'regression' } } }, /holds text/],
])('fit refuses %j', async (options, message) => {
  const table = withColumn(blobs(1, 30, ['a', 'b', 'c']), numbers('one', Array(30).fill(1)));
  await expect(fit(table, { kind: 'mlp', ...options })).rejects.toThrow(message);
});
