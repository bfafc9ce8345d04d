import './support/gradient-setup.js';
import * as tf from '@tensorflow/tfjs-core';
import { describe, expect, it, vi } from 'vitest';
import { installGradients } from '../src/gradients/install.js';
import { isRecording, stopGradient, withoutGradient } from '../src/gradients/tape.js';
import { gradientCases } from './support/gradient-cases.js';
import {
  derivativeOf,
  expectClose,
  expectDerivative,
  expectNoLeak,
  expectRefusal,
  inputsOf,
} from './support/gradient-check.js';

describe('customGrad', () => {
  const savingInput = (input) =>
    tf.customGrad((x, save) => {
      save([x]);
      return { value: tf.exp(x), gradFunc: (dy, [saved]) => tf.mul(dy, savingInput(saved)) };
    })(input);
  const savingOutput = (input) =>
    tf.customGrad((x, save) => {
      const value = tf.exp(x);
      save([value]);
      return { value, gradFunc: (dy, [saved]) => tf.mul(dy, saved) };
    })(input);
  const savingIntermediate = (input) =>
    tf.customGrad((x, save) => {
      const root = savingOutput(tf.mul(x, 0.5));
      save([root]);
      return { value: tf.square(root), gradFunc: (dy, [saved]) => tf.mul(dy, tf.square(saved)) };
    })(input);

  it.each(Object.entries({ savingInput, savingOutput, savingIntermediate }))('nests when %s', (name, exp) => {
    expectClose(tf.grad(tf.grad((x) => tf.mul(x, exp(x))))(tf.scalar(1)), 3 * Math.E);
    for (const order of [1, 2, 3]) expectDerivative({ name, f: exp, shapes: [[3]] }, order);
  });

  it('uses the given gradient in place of the true one, at every order', () => {
    const straightThrough = tf.customGrad((x) => ({ value: tf.round(x), gradFunc: (dy) => dy }));
    const cube = (x) => tf.pow(straightThrough(x), 3);
    expectClose(tf.grad(cube)(tf.scalar(2.2)), 12);
    expectClose(tf.grad(tf.grad(cube))(tf.scalar(2.2)), 12);
  });

  it.each([
    [/must return \{ value, gradFunc \}/, (x) => x],
    [
      /one tensor for each input, 1 in all, got an array of 2/,
      (x) => ({ value: x, gradFunc: (dy) => [dy, dy] }),
    ],
    [/must be float32 of shape \[2\], like the input/, (x) => ({ value: x, gradFunc: (dy) => tf.sum(dy) })],
  ])('refuses with %s', (message, forward) => {
    const x = tf.ones([2]);
    expectRefusal(() => tf.grad(tf.customGrad(forward))(x), message);
  });
});

describe('variables', () => {
  it('gives the gradients of those that were used', () => {
    const [used] = ['used', 'unused'].map((name) => tf.variable(tf.tensor([1, 2]), true, name));
    const { value, grads } = expectNoLeak(() => tf.variableGrads(() => tf.sum(tf.square(used))));
    expectClose(value, 5);
    expect(Object.keys(grads)).toEqual(['used']);
    expectClose(grads.used, [2, 4]);
  });

  it.each(['sgd', 'adam', 'rmsprop'])('tf.train.%s minimises a loss that holds a gradient', (name) => {
    const weight = tf.variable(tf.scalar(0));
    const x = tf.scalar(0);
    const slope = tf.grad((y) => tf.tanh(tf.mul(weight, y)));
    const optimizer = tf.train[name](0.03);
    const step = () => optimizer.minimize(() => tf.square(tf.sub(slope(x), 0.7)));
    step();
    for (let count = 0; count < 150; count++) expectNoLeak(step);
    expectClose(weight, 0.7, 0.03);
    optimizer.dispose();
  });
});

describe('what cuts the tape', () => {
  it.each([
    ['stopGradient', stopGradient, [1.5, -2.5]],
    ['stopGradient of a tree', (x) => stopGradient({ list: [x] }).list[0], [1.5, -2.5]],
    ['withoutGradient', (x) => withoutGradient(() => tf.neg(x)), [-1.5, 2.5]],
    ['a cast to int32', (x) => tf.cast(x, 'int32'), [1, -2]],
    ['a comparison', (x) => tf.cast(tf.greater(x, 0), 'float32'), [1, 0]],
    ['argMax', (x) => tf.oneHot(tf.argMax(x), 2), [1, 0]],
  ])('%s', (_, cut, expected) => {
    const x = tf.tensor([1.5, -2.5]);
    const gradient = tf.grad((y) => tf.mul(y, cut(y)));
    expectClose(
      expectNoLeak(() => gradient(x)),
      expected,
    );
    expectClose(tf.grad(gradient)(x), [0, 0]);
  });

  it('sends no 0 · ∞ past a stopped or flat value', () => {
    for (const cut of [stopGradient, tf.floor]) expectClose(tf.grad((x) => cut(tf.sqrt(x)))(tf.scalar(0)), 0);
  });

  it('records only inside a gradient', () => {
    const seen = [isRecording()];
    tf.grad((x) => {
      seen.push(isRecording(), withoutGradient(isRecording));
      return x;
    })(tf.scalar(1));
    expect([...seen, isRecording()]).toEqual([false, true, false, false]);
  });
});

describe('failures', () => {
  it.each([
    [/no rule for the kernel Unique.*customGrad/, (x) => tf.unique(tf.exp(x)).values],
    [
      /no rule for input boxes of the kernel CropAndResize/,
      (x) => tf.image.cropAndResize(tf.ones([1, 2, 2, 1]), tf.reshape(x, [1, 4]), [0], [2, 2]),
    ],
    [/f never used its input 0/, () => tf.scalar(1)],
    [/f must return a tensor, got 1/, () => 1],
  ])('refuses with %s', (message, f) => {
    const x = tf.tensor([0, 0.1, 0.8, 1]);
    expectRefusal(() => tf.grad(f)(x), message);
  });

  const fail = () => {
    throw new RangeError('failed');
  };
  it.each([
    ['forward', (x) => fail(tf.exp(x))],
    ['backward', (x) => tf.sin(tf.customGrad((y) => ({ value: tf.exp(y), gradFunc: fail }))(x))],
  ])('frees everything and recovers when a nested %s pass throws', (_, f) => {
    const x = tf.scalar(1);
    expectNoLeak(() => void expect(() => tf.grad(tf.grad(f))(x)).toThrow(RangeError));
    expect(isRecording()).toBe(false);
    expectClose(tf.grad(tf.square)(x), 2);
  });
});

it('never reads a value while differentiating', () => {
  const read = vi.spyOn(tf.Tensor.prototype, 'dataSync');
  const readers = gradientCases.filter((gradientCase) => {
    const inputs = inputsOf(gradientCase);
    read.mockClear();
    gradientCase.f(...inputs);
    const forwardReads = read.mock.calls.length;
    derivativeOf(gradientCase.f, 2)(...inputs);
    return read.mock.calls.length > 2 * forwardReads;
  });
  read.mockRestore();
  expect(readers.map(({ name }) => name)).toEqual([]);
});

it('differentiates through an empty batch', () => {
  const gradient = tf.grad((w) => tf.sum(tf.tanh(tf.matMul(tf.zeros([0, 2]), w))));
  expectClose(gradient(tf.ones([2, 1])), [[0], [0]]);
});

it('puts its rules back when installed again', () => {
  tf.registerGradient({ kernelName: tf.Exp, gradFunc: (dy) => ({ x: () => dy }) });
  installGradients();
  expectClose(tf.grad(tf.exp)(tf.scalar(1)), Math.E);
});
