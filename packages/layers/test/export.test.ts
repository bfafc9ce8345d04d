import * as tf from '@tensorflow/tfjs-core';
import {
  draw,
  expectClose,
  expectNoLeak,
  exportableFunctions as functions,
  importModule,
  exportableRows as rows,
} from '@thalweg/contracts';
import { compile, init, key } from '@thalweg/tensor';
import { expect, test } from 'vitest';
import { createOnnxGraph, exportJavaScript, exportOnnx, mlp } from '../src/index.js';
import { exportedLayers } from './support/exported-layers.js';

await init();

async function expectSameOutputs(module) {
  const { forward } = await importModule(exportJavaScript(module, { inputs: 4 }));
  expectClose(rows.map(forward), tf.reshape(module.forward(tf.tensor(rows)), [rows.length, -1]));
  return forward;
}

test.each(Object.keys(functions))('%s: the JavaScript module has the same outputs', async (name) => {
  await expectSameOutputs({ forward: functions[name] });
});

test.each(exportedLayers)('%s: the JavaScript module has the same outputs', async (_, make, shape) => {
  using layer = make();
  const { forward } = await importModule(exportJavaScript(layer, { inputs: shape.slice(1) }));
  const x = draw(1, shape);
  expectClose(tf.reshape(x, [shape[0], -1]).arraySync().map(forward), layer.forward(x));
});

test('a compiled module exports, leaks nothing, and its export refuses a wrong row', async () => {
  using network = mlp({
    key: key(0),
    inputs: 4,
    hidden: [5],
    outputs: 2,
    activation: 'gelu',
    spectralNorm: true,
  });
  const forward = await expectSameOutputs({ forward: compile(network.forward) });
  expectNoLeak(() => void exportOnnx(network, { inputs: 4 }));
  for (const row of [[1, 2, 3], rows, [1, 2, 3, null]])
    expect(() => forward(row)).toThrow(/list of 4 numbers/);
});

test.each([
  ['a mean over rows', (x) => tf.sub(x, tf.mean(x, 0)), /depends on the other rows/],
  ['the first row', (x) => tf.sub(x, tf.slice(x, 0, 1)), /depends on the other rows/],
  ['a product of rows', (x) => tf.matMul(x, tf.matMul(x, x, true)), /depends on the other rows/],
  ['the count of rows', (x) => tf.div(x, x.shape[0]), /depends on the other rows/],
  [
    'a window over rows',
    (x) => tf.reshape(tf.avgPool(tf.reshape(x, [1, -1, 4, 1]), 3, 1, 'same'), x.shape),
    /depends on the other rows/,
  ],
  ['rows in reverse', (x) => tf.reverse(x, 0), /depends on the other rows/],
  ['noise', (x) => tf.add(x, tf.randomNormal(x.shape)), /on chance/],
  ['a branch on values', (x) => (tf.sum(x).arraySync() > 0 ? x : tf.neg(x)), /reads values/],
  ['an unknown kernel', (x) => tf.cumsum(x, 1), /calls Cumsum/],
  ['a scalar', (x) => tf.sum(x), /a row for each/],
  ['NaN weights', (x) => tf.mul(x, Number.NaN), /hold NaN/],
])('%s is refused', (_, forward, message) => {
  expectNoLeak(() => void expect(() => exportOnnx({ forward }, { inputs: 4 })).toThrow(message));
});

test('a graph refuses a name twice, and a value that it lacks', () => {
  const graph = createOnnxGraph();
  graph.input('x', 'float32', ['rows']);
  expect(() => graph.output('x', 'float32', ['rows'], 'x')).toThrow(/not yet taken/);
  expect(() => graph.node('Neg', ['y'])).toThrow(/reads "y"/);
  expect(() => exportOnnx({ forward: tf.neg })).toThrow(/inputs must be/);
});
