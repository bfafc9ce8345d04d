import * as tf from '@tensorflow/tfjs-core';
import { expectClose, expectNoLeak } from '@thalweg/contracts';
import { ThalwegError } from '@thalweg/core';
import { grad, init, key } from '@thalweg/tensor';
import { describe, expect, test } from 'vitest';
import {
  activation,
  activationNames,
  assignParameters,
  countParameters,
  defineModule,
  linear,
  mlp,
  parameter,
} from '../src/index.js';
import pytorch from './fixtures/pytorch.json';

await init();

const sizes = { key: key(0), inputs: 3, outputs: 2 };
const tensors = (values) =>
  Object.fromEntries(Object.entries(values).map(([name, x]) => [name, tf.tensor(x)]));

describe.each([
  ['linear', () => linear(sizes)],
  ['linear with no bias', () => linear({ ...sizes, bias: false })],
  ['mlp', () => mlp({ ...sizes, hidden: [5, 4] })],
])('%s', (name, make) => {
  test("gives PyTorch's values and gradients", () => {
    const { x, y, parameters, gradients } = pytorch.networks[name];
    using module = make();
    assignParameters(module, tensors(parameters));
    const output = module.forward(tf.tensor(x));
    expect(output.shape).toEqual(tf.tensor(y).shape);
    expectClose(output, y);
    expectClose(grad(() => tf.sum(tf.square(module.forward(tf.tensor(x)))))(module.parameters), gradients);
  });

  test('takes an empty batch', () => {
    expect(make().forward(tf.zeros([0, 3])).shape).toEqual([0, 2]);
    expect(make().forward(tf.zeros([2, 0, 3])).shape).toEqual([2, 0, 2]);
  });
});

test.each(activationNames)("%s has PyTorch's values and slopes, and leaks nothing", (name) => {
  const x = tf.tensor(pytorch.points);
  expectClose(activation(name)(x), pytorch.activations[name].values);
  expectClose(grad(activation(name))(x), pytorch.activations[name].slopes);
  expectNoLeak(() => activation(name)(x));
});

test('weights start uniform within ±1/√inputs, and differ by key and by layer', () => {
  const make = (seed) => mlp({ key: key(seed), inputs: 100, hidden: [100], outputs: 100 }).parameters;
  const [first, second] = [make(0), make(1)];
  const scaled = tf.mul(first['layers.0.weight'], 10);
  expect(tf.max(tf.abs(scaled)).arraySync()).toBeLessThanOrEqual(1);
  expectClose(tf.moments(scaled), { mean: 0, variance: 1 / 3 }, 0.02);
  for (const other of [first['layers.1.weight'], second['layers.0.weight']]) {
    expectClose(tf.mean(tf.mul(scaled, tf.mul(other, 10))), 0, 0.02);
  }
});

test('an MLP takes any function as its activation, and does not apply it to the output', () => {
  const network = mlp({ ...sizes, hidden: [4], activation: tf.zerosLike });
  expectClose(network.forward(tf.ones([1, 3])), network.parameters['layers.1.bias']);
});

test('parts are named by path, and a shared one is listed and freed once', () => {
  expectNoLeak(() => {
    const shared = linear(sizes);
    const gain = parameter(() => tf.ones([2]));
    const module = defineModule({ gain, heads: [shared, shared], absent: undefined, again: gain }, (x) => x);
    expect(Object.keys(module.parameters)).toEqual(['gain', 'heads.0.weight', 'heads.0.bias']);
    expect(countParameters(module)).toBe(10);
    module.dispose();
  });
});

test.each([
  [{ weight: tf.ones([3, 2]) }, 'bias must be float32 of shape [2], got undefined'],
  [{ weight: tf.ones([3, 2]), bias: tf.ones([3]) }, 'got float32 of shape [3]'],
  [{ weight: tf.ones([3, 2]), bias: tf.ones([2]), gain: tf.ones([2]) }, 'no parameter gain'],
])('a refused assignment changes nothing (%#)', (values, message) => {
  const layer = linear(sizes);
  expect(() => assignParameters(layer, values)).toThrow(message);
  expectClose(layer.parameters, linear(sizes).parameters, 0);
});

test.each([
  [() => linear({ ...sizes, key: 0 }), 'linear: expected a key, got 0'],
  [() => linear({ ...sizes, inputs: 0 }), 'linear: inputs must be a whole number'],
  [() => linear({ ...sizes, units: 3 }), 'linear: there is no option "units"'],
  [() => linear(sizes).forward(tf.ones([2, 5])), 'Build it with `inputs: 5`'],
  [() => linear(sizes).forward([[1, 2, 3]]), 'got an array of 1'],
  [() => mlp({ ...sizes, hidden: 8 }), 'mlp: hidden must be a list'],
  [() => mlp({ ...sizes, hidden: [8, 0.5] }), 'mlp: hidden[1] must be a whole number'],
  [
    () => mlp({ ...sizes, hidden: [8], activation: 'smish' }),
    'mlp: activation must be one of identity, relu',
  ],
  [() => mlp({ ...sizes, hidden: [] }).forward(tf.ones([2, 3], 'int32')), 'mlp: expected float32'],
  [() => defineModule({ weight: tf.ones([2]) }, (x) => x), 'weight must be a variable'],
])('refuses bad input (%#)', (call, message) => {
  expect(call).toThrow(ThalwegError);
  expect(call).toThrow(message);
});
