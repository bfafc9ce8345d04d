import { readFileSync } from 'node:fs';
import * as tf from '@tensorflow/tfjs-core';
import { expectClose, layerContract } from '@thalweg/contracts';
import { learnableVariable } from '@thalweg/layers/variables';
import { init, key } from '@thalweg/tensor';
import { levenbergMarquardt } from '@thalweg/train';
import { expect, test } from 'vitest';
import { kan, loadPykan } from '../src/index.js';
import peer from './fixtures/deep-macrofin.json';

await init();

const named = { name: 'qa', states: ['e', 't'] };

test.each(
  layerContract(
    () =>
      learnableVariable({
        ...named,
        domain: { e: [-4, 4], t: [-4, 4] },
        network: kan({ key: key(0), widths: [2, { products: [2] }] }),
        positive: true,
      }),
    { input: [3, 2], output: [3, 1] },
  ),
)('a variable on a KAN %s', (_, check) => check());

test("a variable on a multiplicative KAN has deep-macrofin's derivatives", () => {
  const bytes = readFileSync(new URL('fixtures/deep-macrofin.safetensors', import.meta.url));
  const config = 'width: [[2, 0], [1, 1], [1, 0]]';
  using qa = learnableVariable({ ...named, network: loadPykan(bytes, { config }) });
  expectClose(qa.evaluate(tf.tensor(peer.x), Object.keys(peer.derivatives)), peer.derivatives, 1e-4);
});

test('a variable on a KAN solves u″ = −u, far outside the grid that the KAN starts with', async () => {
  using u = learnableVariable({
    name: 'u',
    states: ['x'],
    domain: { x: [0, 6] },
    network: kan({ key: key(0), widths: [1, 1], layer: { intervals: 10, degree: 5 } }),
    // u(0) = 0 and u′(0) = 1.
    transform: (output, { x }) => tf.add(x, tf.mul(tf.square(x), output)),
  });
  const residual = (points) => tf.addN(Object.values(u.evaluate(points, ['u', 'u_xx'])));
  await levenbergMarquardt(residual, {
    parameters: u.parameters,
    data: u.drawPoints(key(1), 100),
    steps: 20,
  });
  const x = u.drawPoints(key(2), 50);
  expectClose(u.forward(x), tf.sin(x), 2e-3);
});

test('a KAN of another width than the state variables is refused at once', () => {
  using network = kan({ key: key(0), widths: [3, 1] });
  expect(() => learnableVariable({ ...named, network })).toThrow(/network must map \[2, 2\].*\[\.\.\., 3\]/);
});
