import * as tf from '@tensorflow/tfjs-core';
import { expectClose, optimizerContract } from '@thalweg/contracts';
import { init, key, mapTree } from '@thalweg/tensor';
import { describe, expect, test } from 'vitest';
import { adam, chain, createTrainer } from '../src/index.js';
import pytorch from './fixtures/pytorch.json';

await init();

const halve = {
  init: () => null,
  update: (gradients) => ({ updates: mapTree((g) => tf.mul(g, 0.5), gradients), state: null }),
};

describe.each([
  ['adam', adam({ learningRate: 0.05 })],
  ['adam on a schedule', adam({ learningRate: (step) => 0.1 * 0.99 ** step })],
  ['a chain', chain(adam({ learningRate: 0.1 }), halve)],
])('%s', (_, optimizer) => {
  test.each(optimizerContract(optimizer))('%s', (_, check) => check());
});

test.each([
  ['adam', adam()],
  ['adam', chain(adam({ learningRate: 0.002 }), halve)],
  ['adam with every option', adam({ learningRate: 0.1, beta1: 0.8, beta2: 0.95, epsilon: 0.01 })],
  ['adam with no memory', adam({ learningRate: 0.01, beta1: 0, beta2: 0 })],
  ['adam on a schedule', adam({ learningRate: (step) => 0.1 * 0.9 ** step })],
])("%s follows PyTorch's path (%#)", (name, optimizer) => {
  const x = tf.variable(tf.tensor(pytorch.start));
  const objective = () => tf.sum(tf.add(tf.div(tf.square(tf.square(x)), 4), tf.sin(tf.mul(3, x))));
  using trainer = createTrainer({ parameters: { x }, objective, optimizer, key: key(0) });
  for (const point of pytorch.paths[name]) {
    trainer.step(null);
    expectClose(x, point);
  }
});

test.each([
  [() => adam({ learningRate: -1 }), 'adam: learningRate must be a number that is 0 or more'],
  [() => adam({ beta2: 1 }), 'adam: beta2 must be 0 or more and below 1'],
  [() => adam({ lr: 1 }), 'adam: there is no option "lr"'],
  [() => chain(adam), 'chain: the update of optimiser 0 must be a function'],
])('refuses a bad setting (%#)', (call, message) => {
  expect(call).toThrow(message);
});
