import * as tf from '@tensorflow/tfjs-core';
import { decodeSafetensors, encodeSafetensors, parseTable, type Table } from '@thalweg/data';
import { init } from '@thalweg/tensor';
import { beforeAll, expect, test } from 'vitest';
import { type FitOptions, fit, load, report } from '../src/index.js';
import { noise, quick, tableOf } from './support.js';

await init({ threads: 1 });
const [x, y] = [noise(1, 150), noise(2, 150)];
const table = tableOf({ x, y });
const fitQuickly = (data: Table, options: FitOptions = {}) => fit(data, { settings: quick, ...options });
const manyColumns = (count: number) =>
  tableOf(Object.fromEntries(Array.from({ length: count }, (_, j) => [`<b>${j}`, noise(j, 150)])));
let bytes: Uint8Array;
beforeAll(async () => {
  bytes = (await fitQuickly(table)).model.save();
});

test('the seed decides the bytes', async () => {
  expect((await fitQuickly(table)).model.save()).toEqual(bytes);
  const other = (await fitQuickly(table, { seed: 1 })).model.save();
  expect(decodeSafetensors(other).tensors).not.toEqual(decodeSafetensors(bytes).tensors);
});

test('nothing leaks, and a disposed model says so', async () => {
  const before = tf.memory().numTensors;
  const fitted = await fitQuickly(table);
  await report(fitted, table);
  (await load(bytes)).dispose();
  fitted.model.dispose();
  expect(tf.memory().numTensors).toBe(before);
  await expect(fitted.model.sample(1)).rejects.toThrow('disposed');
});

test.each(['mixture', 'train'])('an abort during %s stops the fit and leaks nothing', async (when) => {
  const before = tf.memory().numTensors;
  const stop = new AbortController();
  const onProgress = ({ phase }) => phase === when && stop.abort(new Error('stopped'));
  await expect(fitQuickly(table, { signal: stop.signal, onProgress })).rejects.toThrow('stopped');
  expect(tf.memory().numTensors).toBe(before);
});

test('what cannot be used is left out and named', async () => {
  const lines = x.map((v, i) =>
    [i === 3 ? '' : v, y[i], `a${i}`, 7, '', v + 2 * y[i], i === 9 ? 'oops' : i].join(),
  );
  const notices: string[] = [];
  const messy = parseTable(['x,y,text,same,empty,total,typo', ...lines].join('\n'));
  const { model } = await fitQuickly(messy, { onNotice: (notice) => notices.push(notice) });
  expect([model.columns, model.summary.rows]).toEqual([['x', 'y', 'same'], 150]);
  expect(notices[0]).toMatch(/"text" looks like an identifier.*"empty" is empty.*"oops" at line 11/);
  expect(notices[0]).toContain('"total" is a linear function of "x", "y"');
  expect(notices[1]).toContain('"same" is constant');
});

test('score matches columns by name, and gives NaN for a row of gaps', async () => {
  const model = await load(bytes);
  const notices: string[] = [];
  const scores = await model.score(tableOf({ ' Y': [y[0], Number.NaN], X: [x[0], Number.NaN] }), {
    onNotice: (notice) => notices.push(notice),
  });
  expect([...scores]).toEqual([(await model.score(table))[0], Number.NaN]);
  expect(notices).toHaveLength(1);
  await expect(model.score(tableOf({ x }))).rejects.toThrow('needs a column "y"');
  await expect(model.sample(1e12)).rejects.toThrow('at most');
});

test.each([
  ['too few rows', tableOf({ x: [1, 2, 3] }), {}],
  ['too many columns', manyColumns(101), {}],
  ['no column can be modelled: "x" is constant', tableOf({ x: x.map(() => 1) }), {}],
  ['the column "y" is empty', tableOf({ x, y: x.map(() => Number.NaN) }), { columns: ['x', 'y'] }],
  ['needs a column "z"', table, { columns: ['z'] }],
  ['twice', table, { columns: ['x', 'X'] }],
  ['expected a table', [], {}],
  ['kind must be one of ebm', table, { kind: 'other' }],
  ['no setting training.step.', table, { settings: { training: { step: 1 } } }],
  ['model.hiddenDims must be', table, { settings: { model: { hiddenDims: [0] } } }],
])('fit refuses: %s', async (message, data, options) => {
  await expect(fitQuickly(data as Table, options as FitOptions)).rejects.toThrow(message);
});

test('load refuses damaged, foreign and newer files', async () => {
  const { tensors, metadata } = decodeSafetensors(bytes);
  await expect(load(bytes.slice(0, -9), { name: 'm.safetensors' })).rejects.toThrow('m.safetensors');
  await expect(load(bytes.with(-1, bytes[bytes.length - 1] ^ 1))).rejects.toThrow('damaged');
  await expect(load(encodeSafetensors({ tensors, metadata: {} }))).rejects.toThrow('not a Thalweg model');
  const newer = encodeSafetensors({ tensors, metadata: { ...metadata, format: '2' } });
  await expect(load(newer)).rejects.toThrow('newer format 2');
});

test.each([
  [1, 4],
  [64, 22],
])('a report of %i columns has %i figures, and names stay text', async (width, figures) => {
  const data = manyColumns(width);
  const html = await report(await fitQuickly(data), data);
  expect(html.match(/<figure>/g)).toHaveLength(figures);
  expect(html).not.toMatch(/<b>|NaN/);
});
