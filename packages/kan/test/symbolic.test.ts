import * as tf from '@tensorflow/tfjs-core';
import { expectClose, layerContract } from '@thalweg/contracts';
import { grad, init, key } from '@thalweg/tensor';
import { lbfgs } from '@thalweg/train';
import { expect, test } from 'vitest';
import { fixEdges, kan, symbolicFunctions, symbolicNames } from '../src/index.js';

await init();

const start = (outputs = 1) => kan({ key: key(0), widths: [1, outputs] });
const edge = { layer: 0, input: 0, output: 0 };
const column = (values) => tf.tensor(values, [values.length, 1]);

function everyFunction(constants) {
  using network = start(symbolicNames.length);
  return fixEdges(
    network,
    symbolicNames.map((name, output) => ({ ...edge, output, function: name, constants })),
  );
}

function fixedToSine() {
  using network = start(2);
  return fixEdges(network, [{ ...edge, function: 'sin', constants: [2, 1, 0.5, 0] }]);
}
test.each(layerContract(fixedToSine, { input: [4, 1], output: [4, 2] }))('a fixed edge %s', (_, check) =>
  check(),
);

test('a fixed edge is c f(a x + b) + d', () => {
  using network = everyFunction([0.5, 0.25, -2, 3]);
  const points = [0.1, 0.6, 1.2];
  const expected = points.map((x) =>
    symbolicNames.map((name) => -2 * symbolicFunctions[name].value(0.5 * x + 0.25) + 3),
  );
  expectClose(network.forward(column(points)), expected);
});

test('outside its domain and at its poles, each function has a finite value and slope', () => {
  using network = everyFunction([1, 0, 1, 0]);
  const x = column([-200, -1, -1e-20, 0, 1e-20, 1, 200]);
  for (const values of [network.forward(x), grad(network.forward)(x)]) {
    expect(values.dataSync().every(Number.isFinite)).toBe(true);
  }
});

/** Trains an edge fixed to log(x + shift) towards log(x + 1.1), on [−1, 1]. */
async function trainLog(shift) {
  using learned = start();
  using network = fixEdges(learned, [{ ...edge, function: 'log', constants: [1, shift, 1, 0] }]);
  const x = tf.reshape(tf.linspace(-1, 1, 41), [41, 1]);
  const y = tf.log(tf.add(x, 1.1));
  const loss = () => tf.mean(tf.square(tf.sub(network.forward(x), y)));
  const before = loss().arraySync();
  await lbfgs(loss, { parameters: { constants: network.parameters['symbolic.0.constants'] } });
  return { before, after: loss().arraySync(), atZero: network.forward(column([0])) };
}

test('an edge fixed to log trains to its constants', async () => {
  expectClose((await trainLog(1.5)).atZero, 0.09531, 1e-4);
});

test('from a start that leaves the domain, the loss is finite and falls', async () => {
  const { before, after } = await trainLog(0.95);
  expect(before).toBeLessThan(Infinity);
  expect(after).toBeLessThan(before);
});

test('null gives an edge its learned curve back', () => {
  using network = start();
  using fixed = fixEdges(network, [{ ...edge, function: 'x^2' }]);
  using freed = fixEdges(fixed, [{ ...edge, function: null }]);
  const x = column([-0.5, 0.7]);
  expectClose(fixed.forward(x), [0.25, 0.49]);
  expectClose(freed.forward(x), network.forward(x), 0);
  expect(freed.description).toEqual(network.description);
});

test.each([
  [{ function: 'bessel' }, /function must be one of zero, x/],
  [{ function: 'x', output: 1 }, /edges\[0\].output must be a position from 0 to 0/],
  [{ function: 'x', constants: [1, Number.NaN, 1, 0] }, /b must be a finite number/],
])('%j is refused', (given, message) => {
  using network = start();
  expect(() => fixEdges(network, [{ ...edge, ...given }])).toThrow(message);
});
