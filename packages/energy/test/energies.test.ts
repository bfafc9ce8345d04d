import * as tf from '@tensorflow/tfjs-core';
import { energyContract, expectClose, moduleContract } from '@thalweg/contracts';
import { ThalwegError } from '@thalweg/core';
import { linear, mlp } from '@thalweg/layers';
import { init, key, valueAndGrad } from '@thalweg/tensor';
import { describe, expect, test } from 'vitest';
import { doubleWell, gaussian, mlpEnergy, neuralEnergy } from '../src/index.js';
import torchebm from './fixtures/torchebm.json';

await init();

const { mean, covariance } = torchebm;
const sizes = { key: key(0), inputs: 3, hidden: [8, 8] };

describe.each([
  ['double well', () => doubleWell()],
  ['wide double well', () => doubleWell({ barrierHeight: 0.5, wellPosition: 1.5 })],
  ['gaussian', () => gaussian({ mean, covariance })],
  ['unit gaussian', () => gaussian({ mean })],
])('%s', (name, make) => {
  test.each(energyContract(make, [3]))('%s', (_, check) => check());

  test("gives TorchEBM's values and gradients", () => {
    expectClose(valueAndGrad(make())(tf.tensor(torchebm.x)), torchebm.energies[name]);
  });
});

describe('mlpEnergy', () => {
  const make = () => mlpEnergy(sizes);
  test.each(energyContract(make, [3]))('as an energy %s', (_, check) => check());
  test.each(moduleContract(make, [4, 3]))('as a module %s', (_, check) => check());

  test('is the output of its network', () => {
    const x = tf.tensor(torchebm.x);
    expectClose(make()(x), mlp({ ...sizes, outputs: 1 }).forward(x), 0);
  });
});

test.each([
  [() => doubleWell({ barrierHeight: -1 }), 'barrierHeight must be a positive number'],
  [() => doubleWell()(tf.ones([3])), 'doubleWell: expected float32 of shape [n, d]'],
  [() => gaussian({ mean: [] }), 'mean must be a list of finite numbers'],
  [() => gaussian({ mean, covariance: [[1]] }), 'must be 3 × 3'],
  [() => gaussian({ mean: [0], covariance: [[-1]] }), 'the covariance cannot be used'],
  [
    () =>
      gaussian({
        mean: [0, 0],
        covariance: [
          [1, 0.5],
          [0, 1],
        ],
      }),
    'symmetric',
  ],
  [() => gaussian({ mean })(tf.ones([2, 2])), 'shape [n, 3], got float32 of shape [2, 2]'],
  [() => mlpEnergy({ ...sizes, outputs: 2 }), 'there is no option "outputs"'],
  [
    () => neuralEnergy(linear({ key: key(0), inputs: 3, outputs: 2 }))(tf.ones([4, 3])),
    'one number for each row',
  ],
])('refuses bad input (%#)', (call, message) => {
  expect(call).toThrow(ThalwegError);
  expect(call).toThrow(message);
});
