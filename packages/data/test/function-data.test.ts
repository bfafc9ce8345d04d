import { expect, test } from 'vitest';
import { feynmanData, feynmanEquation, feynmanNames, functionData } from '../src/index.js';

const ranges = { x: [-1, 1], y: [10, 14] };
const product = (x, y) => x * y;
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
const deviation = (values) => Math.sqrt(mean(values.map((value) => value ** 2)) - mean(values) ** 2);
const column = (rows, c) => rows.map((row) => row[c]);

test('inputs are uniform on their ranges, and targets are the function of them', () => {
  for (const { inputs, targets, table } of Object.values(functionData(product, { ranges }))) {
    expect(targets).toEqual(inputs.map(([x, y]) => [x * y]));
    expect(inputs.every(([x, y]) => Math.abs(x) < 1 && Math.abs(y - 12) < 2)).toBe(true);
    expect(Math.abs(mean(column(inputs, 1)) - 12)).toBeLessThan(0.12);
    expect(deviation(column(inputs, 1))).toBeCloseTo(4 / Math.sqrt(12), 1);
    expect(table.columns.map(({ name }) => name)).toEqual(['x', 'y', 'target']);
    expect([...table.columns[2].values]).toEqual(targets.flat());
  }
});

test('the seed alone fixes the draws, and test rows are never training rows', () => {
  const draw = (options) => functionData(product, { ranges, rows: 5, testRows: 5, ...options });
  expect(draw({ rows: 9, noise: 1 }).test).toEqual(draw().test);
  expect(draw({ rows: 9, noise: 1 }).train.inputs.slice(0, 5)).toEqual(draw().train.inputs);
  const all = [0, 1, 2].flatMap((seed) =>
    Object.values(draw({ seed })).flatMap(({ inputs }) => inputs.flat()),
  );
  expect(new Set(all).size).toBe(60);
});

test('noise has the deviation that is asked for', () => {
  const { train } = functionData(() => 3, { ranges, noise: 0.2 });
  expect(deviation(train.targets.flat()) / 0.2).toBeCloseTo(1, 1);
});

test('standardising uses the training rows for both parts', () => {
  const options = { ranges: [[3, 9]], rows: 20, testRows: 4 };
  const f = (x) => [2 * x, 0.1];
  const raw = functionData(f, options);
  const { test: held } = functionData(f, { ...options, standardizeInputs: true, standardizeTargets: true });
  const xs = raw.train.inputs.flat();
  for (const [i, [x]] of raw.test.inputs.entries()) {
    const expected = expect.closeTo((x - mean(xs)) / deviation(xs), 10);
    expect([held.inputs[i], held.targets[i]]).toEqual([[expected], [expected, 0]]);
  }
  expect(held.table.columns.map(({ name }) => name)).toEqual(['x1', 'target1', 'target2']);
});

test('each Feynman equation is what JavaScript makes of its formula, and is finite on its ranges', () => {
  expect(feynmanNames).toHaveLength(100);
  for (const name of feynmanNames) {
    const { formula, ranges } = feynmanEquation(name);
    const source = `const pi = Math.PI; with (Math) return ${formula.replace(/(^|\()-/g, '$10-')}`;
    const f = new Function(...Object.keys(ranges), source);
    const { inputs, targets } = feynmanData(name, { rows: 20, testRows: 0 }).train;
    expect(targets.flat()).toEqual(inputs.map((row) => f(...row)));
  }
});

test('an equation is found by name, full name or number, and its ranges can be changed', () => {
  expect(['I.6.2a', 'I.6.20a', 1].map((name) => feynmanEquation(name).name)).toEqual(Array(3).fill('I.6.2a'));
  expect(feynmanEquation('I.10.7').evaluate(4, 3, 5)).toBeCloseTo(5, 12);
  const { inputs, table } = feynmanData('I.10.7', { rows: 1, ranges: { v: [0, 0] } }).train;
  expect(table.columns.map(({ name }) => name)).toEqual(['m_0', 'v', 'c', 'm']);
  expect(table.columns[3].values[0]).toBe(inputs[0][0]);
});

test.each([
  [
    () => functionData(Math.log, { ranges: [[-2, -1]] }),
    'functionData: expected a finite number at each point, got NaN at (-1.',
  ],
  [() => functionData(product, { ranges: [-1, 1] }), 'got -1 for "x1"'],
  [() => functionData(product, { ranges: { x: [1, 0] } }), 'got 1,0 for "x"'],
  [() => functionData('x * y', { ranges }), 'f must be a function'],
  [() => functionData(product, { ranges, target: 'y' }), 'both named "y"'],
  [() => functionData(product, { ranges, rows: 1e9 }), 'at most 10000000'],
  [() => feynmanData('constructor'), 'feynmanData: expected one of feynmanNames'],
  [() => feynmanData('I.6.2', { ranges: { x: [0, 1] } }), 'which are sigma, theta, got "x"'],
  [() => feynmanData('I.6.2', { count: 3 }), 'no option "count"'],
  [() => feynmanEquation('I.6.2').evaluate(1), 'takes sigma, theta'],
])('bad input is refused by name: %#', (call, message) => expect(call).toThrow(message));
