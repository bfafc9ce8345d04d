import * as tf from '@tensorflow/tfjs-core';
import { init, key } from '@thalweg/tensor';
import { expect, test } from 'vitest';
import { createTrainer, periodicAveraging, sgd } from '../src/index.js';

await init();

/** Each step adds 1 to the weight. The other rank is taken to send 20. */
function setUp(options) {
  const weight = tf.variable(tf.scalar(10));
  const objective = () => tf.neg(weight);
  const own = createTrainer({
    parameters: { weight },
    objective,
    optimizer: sgd({ learningRate: 1 }),
    key: key(0),
  });
  const cluster = { rank: 0, size: 2, sum: (values) => values.set([values[0] + 20]) };
  return { weight, trainer: periodicAveraging(own, { cluster, every: 2, ...options }) };
}

test.each([
  ['mean', (12 + 20) / 2],
  ['sum', (12 + 2 + 20) / 2],
])('every few steps the weights move by the %s of the changes', (combine, expected) => {
  const { weight, trainer } = setUp({ combine });
  trainer.step(tf.zeros([1]));
  expect(weight.arraySync()).toBe(11);
  trainer.stepThrough(tf.zeros([1, 1]));
  expect([trainer.stepsDone, weight.arraySync()]).toEqual([2, expected]);
});

test('a change that no step made is not summed', () => {
  const { weight, trainer } = setUp({ combine: 'sum' });
  weight.assign(tf.scalar(20));
  trainer.average();
  expect(weight.arraySync()).toBe(20);
});

test('bad options are refused', () => {
  expect(() => setUp({ every: 0 })).toThrow('every');
  expect(() => setUp({ cluster: undefined })).toThrow('cluster.sum');
});
