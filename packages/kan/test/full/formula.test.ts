import * as tf from '@tensorflow/tfjs-core';
import { feynmanData, functionData } from '@thalweg/data';
import { init, key } from '@thalweg/tensor';
import { levenbergMarquardt } from '@thalweg/train';
import { expect, test } from 'vitest';
import { kan, kanFormula, searchFormula } from '../../src/index.js';

await init();

const worstError = (formula, { inputs, targets }) =>
  Math.max(...inputs.map((row, i) => Math.abs(formula.evaluate(row) - targets[i][0])));

test('[2,1,1] fits exp(sin πx + y²) to 4e-5 on 20 intervals, and its edges give the formula', async () => {
  const { train, test: unseen } = functionData((x, y) => Math.exp(Math.sin(Math.PI * x) + y * y), {
    ranges: { x: [-1, 1], y: [-1, 1] },
  });
  const data = { x: tf.tensor(train.inputs), y: tf.tensor(train.targets) };
  const solve = ({ forward, parameters }) =>
    levenbergMarquardt(({ x, y }) => tf.sub(forward(x), y), { parameters, data, steps: 25 });
  const even = { gridUniformity: 1, standaloneScale: false };
  const hidden = { ...even, range: [-3, 3], baseActivation: 'identity' };
  using coarse = kan({ key: key(0), widths: [2, 1, 1], layer: [even, hidden] });
  await solve(coarse);
  using network = coarse.extend(20);
  network.updateGrid(data.x);
  await solve(network);
  const squares = tf.squaredDifference(network.forward(tf.tensor(unseen.inputs)), unseen.targets);
  expect(Math.sqrt(tf.mean(squares).arraySync())).toBeLessThan(4e-5);
  const formula = await kanFormula(network, train.inputs, { y: train.targets, names: ['x', 'y'] });
  expect(formula.text).toBe('exp(sin(π * x) + y^2)');
});

test.each(['I.6.2b', 'I.16.6', 'I.26.2', 'III.8.54'])('a search recovers %s', async (name) => {
  const { train, test: unseen } = feynmanData(name, { rows: 200, testRows: 100 });
  expect(worstError(await searchFormula(train.inputs, train.targets), unseen)).toBeLessThan(1e-12);
});

test('noise does not end up in the formula', async () => {
  const ranges = { a: [1, 4], t: [0, 5] };
  const { train } = functionData((a, t) => a * Math.sin(t), { ranges, noise: 0.1, rows: 300 });
  const formula = await searchFormula(train.inputs, train.targets, { names: ['a', 't'], effort: 0.1 });
  expect(formula.text).toBe('a * sin(t)');
  expect(formula.rmse).toBeCloseTo(0.1, 1);
});
