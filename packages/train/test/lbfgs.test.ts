import * as tf from '@tensorflow/tfjs-core';
import { expectClose } from '@thalweg/contracts';
import { init, key, leastSquares, normal, uniform } from '@thalweg/tensor';
import { expect, test } from 'vitest';
import { lbfgs } from '../src/index.js';
import { descent } from '../src/lbfgs/descent.js';
import { strongWolfe } from '../src/lbfgs/line-search.js';
import pytorch from './fixtures/lbfgs.json';

await init();

function rosenbrock(x) {
  const [head, tail] = [tf.slice(x, 0, x.size - 1), tf.slice(x, 1)];
  return tf.sum(tf.add(tf.mul(100, tf.square(tf.sub(tail, tf.square(head)))), tf.square(tf.sub(1, head))));
}

function rosenbrockInFloat64(x) {
  const gradient = new Float64Array(x.length);
  let value = 0;
  for (let i = 0; i + 1 < x.length; i++) {
    const gap = x[i + 1] - x[i] ** 2;
    value += 100 * gap ** 2 + (1 - x[i]) ** 2;
    gradient[i] -= 400 * gap * x[i] + 2 * (1 - x[i]);
    gradient[i + 1] += 200 * gap;
  }
  return { x, value, gradient };
}

const variable = (values) => tf.variable(tf.tensor(values));

test.each(pytorch.cases)(
  "takes PyTorch's steps, with as many evaluations (%#)",
  ({ start, historySize, iterates }) => {
    let count = 0;
    const evaluate = (x) => {
      count++;
      return rosenbrockInFloat64(x);
    };
    const points = descent(evaluate, evaluate(Float64Array.from(start)), historySize);
    for (const { x, evaluations } of iterates) {
      expectClose(points.next().value.x, x, 1e-8);
      expect(count).toBe(evaluations);
    }
  },
);

test.each(pytorch.cases)(
  "over a compiled loss it begins on PyTorch's path (%#)",
  async ({ start, historySize, iterates }) => {
    const x = variable(start);
    const result = await lbfgs(() => rosenbrock(x), { parameters: { x }, historySize, steps: 5 });
    expectClose(x, iterates[4].x, 1e-4);
    expect(result).toMatchObject({ step: 5, evaluations: iterates[4].evaluations, stopReason: 'steps' });
  },
);

test('the search meets both Wolfe conditions, from guesses of any size', () => {
  for (const [a, b, c] of uniform(key(0), [300, 3]).arraySync()) {
    const [center, wave] = [10 ** (3 * a - 1), 10 * b];
    const tryAt = (t) => ({
      t,
      value: (t - center) ** 4 - Math.sin(wave * t),
      slope: 4 * (t - center) ** 3 - wave * Math.cos(wave * t),
    });
    const origin = tryAt(0);
    const { t, value, slope } = strongWolfe(tryAt, origin, 10 ** (6 * c - 3));
    expect(value).toBeLessThanOrEqual(origin.value + 1e-4 * t * origin.slope);
    expect(Math.abs(slope)).toBeLessThanOrEqual(-0.9 * origin.slope);
  }
});

test.each([2, 30])(
  "finds the minimum of Rosenbrock's function in %i dimensions, downhill, without a leak",
  async (size) => {
    const x = variable(Array.from({ length: size }, (_, i) => (i % 2 ? 1 : -1.2)));
    const before = tf.memory().numTensors;
    const losses = [];
    const result = await lbfgs(() => rosenbrock(x), {
      parameters: { x },
      steps: 500,
      onStep: ({ loss }) => losses.push(loss),
    });
    expect(tf.memory().numTensors).toBe(before);
    expectClose(x, Array(size).fill(1), 1e-4);
    expect(losses).toEqual(losses.toSorted((a, b) => b - a));
    expect(result).toMatchObject({ step: losses.length, loss: losses.at(-1) });
    expect(result.stopReason).not.toBe('steps');
  },
);

test('solves least squares over several variables, and leaves a fixed one alone', async () => {
  const [inputs, targets] = [normal(key(1), [40, 3]), normal(key(2), [40, 1])];
  const parameters = {
    weight: tf.variable(tf.zeros([3, 1])),
    bias: variable(0),
    fixed: tf.variable(tf.scalar(1), false),
  };
  const { weight, bias, fixed } = parameters;
  const loss = () =>
    tf.mean(tf.square(tf.sub(tf.add(tf.matMul(inputs, weight), bias), tf.mul(fixed, targets))));
  await lbfgs(loss, { parameters: { ...parameters, tied: weight } });
  expectClose([weight, bias], leastSquares(tf.concat([inputs, tf.ones([40, 1])], 1), targets), 1e-3);
  expect(fixed.arraySync()).toBe(1);
});

test.each([
  ['where a full step gives NaN', 0.5, (x) => tf.sub(tf.mul(100, x), tf.log(x)), 0.01],
  ['whose first step is too short for float32', 1000, (x) => tf.mul(1e-9, tf.square(tf.sub(x, 2000))), 2000],
  ['with a kink', 3, (x) => tf.abs(tf.sub(x, 0.7)), 0.7],
])('minimises a loss %s', async (_, start, loss, minimum) => {
  const x = variable(start);
  await lbfgs(() => loss(x), { parameters: { x }, gradientTolerance: 0 });
  expectClose(x, minimum, 1e-4);
});

test('each tolerance stops it early', async () => {
  for (const [stopReason, tolerance] of [
    ['gradientTolerance', 5],
    ['lossTolerance', 0.1],
  ]) {
    const x = variable([-1.2, 1]);
    const result = await lbfgs(() => rosenbrock(x), { parameters: { x }, [stopReason]: tolerance });
    expect(result.stopReason).toBe(stopReason);
    expect(result.loss).toBeGreaterThan(1);
  }
});

test('a signal leaves the parameters at the last step', async () => {
  const { start, iterates } = pytorch.cases[0];
  const x = variable(start);
  const controller = new AbortController();
  const onStep = ({ step }) => step === 3 && controller.abort(new Error('enough'));
  await expect(
    lbfgs(() => rosenbrock(x), { parameters: { x }, onStep, signal: controller.signal }),
  ).rejects.toThrow('enough');
  expectClose(x, iterates[2].x);
});

test.each([
  [(x) => x, {}, 'lbfgs: the loss must be a scalar'],
  [(x) => tf.sum(tf.log(x)), {}, 'at the start, the loss is NaN'],
  [(x) => tf.sum(tf.sqrt(tf.add(x, 1))), {}, 'at the start, the gradient is not finite'],
  [tf.sum, { parameters: {} }, 'lbfgs: there is no trainable parameter'],
  [tf.sum, { historySize: 0 }, 'historySize must be a whole number'],
  [tf.sum, { learningRate: 1 }, 'there is no option "learningRate"'],
])('refuses bad input (%#)', async (loss, options, message) => {
  const x = variable([-1, 1]);
  await expect(lbfgs(() => loss(x), { parameters: { x }, ...options })).rejects.toThrow(message);
  expect(x.arraySync()).toEqual([-1, 1]);
});
