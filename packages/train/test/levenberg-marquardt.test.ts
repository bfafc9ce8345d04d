import * as tf from '@tensorflow/tfjs-core';
import { expectClose } from '@thalweg/contracts';
import { compile, init, key, leastSquares, normal, solve } from '@thalweg/tensor';
import { expect, test } from 'vitest';
import { levenbergMarquardt } from '../src/index.js';
import { automaticJacobian, rowWiseJacobian } from '../src/levenberg-marquardt/jacobian.js';
import { dampedStep, normalEquations } from '../src/levenberg-marquardt/normal-equations.js';

await init();

const variable = (values, trainable = true) => tf.variable(tf.tensor(values), trainable);

function rosenbrock() {
  const [x, y] = [variable(-1.2), variable(1)];
  return {
    parameters: { x, y },
    residuals: () => tf.stack([tf.mul(10, tf.sub(y, tf.square(x))), tf.sub(1, x)]),
  };
}

/** a exp(b t), to be fitted to 3 exp(−2 t). */
function decay(count) {
  const [a, b, t] = [variable(1), variable([0.5]), tf.linspace(0.1, 2, count)];
  const growth = () => tf.exp(tf.mul(b, t));
  return {
    parameters: { a, b },
    residuals: () => tf.sub(tf.mul(a, growth()), tf.mul(3, tf.exp(tf.mul(-2, t)))),
    jacobian: () => ({ a: growth(), b: tf.expandDims(tf.mul(tf.mul(a, t), growth()), 1) }),
  };
}

test('it follows the valley of Rosenbrock, lowers the loss at each step, and leaks nothing', async () => {
  const { parameters, residuals } = rosenbrock();
  const [losses, before] = [[], tf.memory().numTensors];
  const { step } = await levenbergMarquardt(residuals, {
    parameters,
    onStep: ({ loss }) => losses.push(loss),
  });
  expect(tf.memory().numTensors).toBe(before);
  expectClose(Object.values(parameters), [1, 1], 1e-6);
  expect(step).toBeLessThan(30);
  expect(losses).toEqual([...new Set(losses)].sort((a, b) => b - a));
});

test.each([1, 7])('the Jacobian of %i residuals is the closed form, in one plan', (count) => {
  const { parameters, residuals, jacobian } = decay(count);
  const matrix = compile(() => automaticJacobian(residuals, Object.values(parameters), count));
  const { a, b } = jacobian();
  expectClose(matrix(), tf.concat([tf.expandDims(a, 1), b], 1));
  expect(matrix.inspect().hostCalls).toEqual([]);
});

test('a given Jacobian is used in place of gradients', async () => {
  const { parameters, residuals, jacobian } = decay(20);
  const opaque = () => tf.div(tf.round(tf.mul(residuals(), 2 ** 20)), 2 ** 20);
  expect(await levenbergMarquardt(opaque, { parameters })).toMatchObject({
    step: 0,
    stopReason: 'gradientTolerance',
  });
  await levenbergMarquardt(opaque, { parameters, jacobian });
  expectClose(Object.values(parameters), [3, -2]);
});

test.each([1, 4, 5, 11, 30])('normal equations of %i dense and sparse rows are JᵀJ and Jᵀr', (count) => {
  const rows = Array.from({ length: count }, (_, r) =>
    [1, 2, 3, 4, 5].map((c) => (r % 3 === 1 && (r + c) % 3 ? 0 : r * c - 7)),
  );
  const residuals = rows.map((_, r) => r - 2);
  const { curvature, slope } = normalEquations(Float32Array.from(rows.flat()), Float32Array.from(residuals));
  expect(curvature.map((row) => [...row])).toEqual(
    tf
      .matMul(rows, rows, true)
      .arraySync()
      .map((row, i) => row.slice(0, i + 1)),
  );
  expect([...slope]).toEqual(tf.dot(residuals, rows).arraySync());
});

test.each([1, 4, 8, 15])('a damped step of %i unknowns solves its equations', (size) => {
  const [matrix, residuals] = [normal(key(2), [20, size]), normal(key(3), [20, 1])];
  const damped = tf.add(tf.matMul(matrix, matrix, true), tf.mul(0.5, tf.eye(size)));
  const step = dampedStep(normalEquations(matrix.dataSync(), residuals.dataSync()), 0.5);
  expectClose([...step], solve(damped, tf.neg(tf.matMul(matrix, residuals, true))));
});

test.each([1, 3])(
  'row by row, %i outputs have the Jacobian of the whole batch, and are fitted',
  async (outputs) => {
    const [w, b] = [tf.variable(normal(key(4), [2, outputs])), tf.variable(tf.zeros([outputs]))];
    const [x, truth] = [normal(key(5), [12, 2]), tf.mul(0.5, normal(key(6), [2, outputs]))];
    const data = { x, y: tf.tanh(tf.add(tf.matMul(x, truth), 0.25)) };
    const residuals = ({ x, y }) => tf.sub(tf.tanh(tf.add(tf.matMul(x, w), b)), y);
    const vector = (rows) => tf.reshape(residuals(rows), [-1]);
    const both = compile(() => [
      rowWiseJacobian(vector, data, [w, b], 12 * outputs),
      automaticJacobian(() => vector(data), [w, b], 12 * outputs),
    ]);
    expectClose(...both());
    const before = tf.memory().numTensors;
    await levenbergMarquardt(residuals, { parameters: { w, b }, data });
    expect(tf.memory().numTensors).toBe(before);
    expectClose([w, b], [truth, Array(outputs).fill(0.25)]);
  },
);

test.each([
  [(p) => tf.sub(p, tf.mean(p)), 'the gradient of all the rows is not the sum of theirs'],
  [(p) => tf.sub(p, [4, 5, 7]), 'one row gives 3, and 3 rows give 3'],
  [(p) => tf.concat([p, tf.ones([1])]), 'one row gives 2, and 3 rows give 4'],
])('rows that are not independent are refused: %#', async (f, message) => {
  const a = variable(1);
  const options = { parameters: { a }, data: tf.tensor([1, 2, 4]) };
  await expect(levenbergMarquardt((x) => f(tf.mul(a, x)), options)).rejects.toThrow(message);
});

test('with dependent and unused unknowns it finds the answer of least norm', async () => {
  const half = normal(key(0), [30, 3]);
  const [matrix, target] = [tf.concat([half, tf.mul(2, half)], 1), normal(key(1), [30, 2])];
  const [w, unused, frozen] = [tf.variable(tf.zeros([6, 2])), variable([4]), variable(1, false)];
  const residuals = () => tf.sub(tf.mul(frozen, tf.matMul(matrix, w)), target);
  const { loss } = await levenbergMarquardt(residuals, { parameters: { w, alias: w, unused, frozen } });
  expectClose(w, leastSquares(matrix, target), 1e-3);
  expectClose([unused, frozen, loss], [4, 1, tf.mean(tf.square(residuals()))]);
});

test('unknowns whose scales differ by ten orders are all found', async () => {
  const x = variable([0, 0, 0]);
  const residuals = () => tf.sub(tf.mul(x, [1e5, 1, 1e-5]), [1, 2, 3]);
  await levenbergMarquardt(residuals, { parameters: { x } });
  expectClose(tf.mul(x, [1e5, 1, 1e-5]), [1, 2, 3]);
});

test('a trial that is not finite shortens the step', async () => {
  const x = variable([10]);
  await levenbergMarquardt(() => tf.add(tf.log(x), 3), { parameters: { x } });
  expectClose(x, [Math.exp(-3)]);
});

test.each([
  [{ steps: 2 }, 'steps'],
  [{ targetLoss: 0.1 }, 'targetLoss'],
  [{ lossTolerance: 0.5 }, 'lossTolerance'],
  [{ gradientTolerance: 1 }, 'gradientTolerance'],
  [{ damping: 100, steps: 1 }, 'steps'],
])('it stops early with %o, at the parameters of its last step', async (options, stopReason) => {
  const { parameters, residuals } = rosenbrock();
  const result = await levenbergMarquardt(residuals, { parameters, ...options });
  expect(result.stopReason).toBe(stopReason);
  expect(result.loss).toBeGreaterThan(options.damping ? 10 : 1e-4);
  expectClose(result.loss, tf.mean(tf.square(residuals())));
});

test('lossTolerance does not mistake heavy damping for the end', async () => {
  const x = variable([0]);
  await levenbergMarquardt(() => tf.sub(x, 1), { parameters: { x }, damping: 1e4, lossTolerance: 0.01 });
  expectClose(x, [1]);
});

test('a signal stops it between steps', async () => {
  const { parameters, residuals } = rosenbrock();
  const controller = new AbortController();
  const onStep = ({ step }) => controller.abort(new Error(`stopped at ${step}`));
  await expect(
    levenbergMarquardt(residuals, { parameters, onStep, signal: controller.signal }),
  ).rejects.toThrow('stopped at 1');
});

test.each([
  [(x) => tf.sum(x), {}, 'not their mean square'],
  [(x) => tf.log(x), {}, 'at the start, the residuals are not finite'],
  [(x) => tf.sub(tf.sqrt(x), 1), {}, 'at the start, the Jacobian is not finite'],
  [(x) => tf.exp(x), { jacobian: () => ({ x: tf.ones([2]) }) }, 'give x a float32 tensor of shape [2, 2]'],
  [(x) => x, { parameters: { big: tf.variable(tf.zeros([4001])) } }, 'up to 4000 unknowns, got 4001'],
  [(x) => x, { data: [tf.ones([2]), tf.ones([3])] }, 'the same number of rows'],
  [(x) => x, { historySize: 3 }, 'no option "historySize"'],
])('bad input is refused by name: %#', async (f, options, message) => {
  const x = variable([0, 1]);
  await expect(levenbergMarquardt(() => f(x), { parameters: { x }, ...options })).rejects.toThrow(message);
});
