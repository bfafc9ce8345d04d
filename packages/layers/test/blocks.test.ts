import * as tf from '@tensorflow/tfjs-core';
import { expectClose, expectNoLeak } from '@thalweg/contracts';
import { ThalwegError } from '@thalweg/core';
import { compile, grad, init, key, normal, uniform } from '@thalweg/tensor';
import { expect, test } from 'vitest';
import {
  addMultiply,
  basisLinear,
  bilinear,
  boundedMlp,
  inputConvex,
  interactionMlp,
  lassoLinear,
  linearBlock,
  mlpBlock,
  monteCarloMlp,
  nonNegativeLinear,
  positiveDefinite,
  quadraticFeatures,
  residualMlpBlock,
  ridgeLinear,
  rnnBlock,
  stackedMlp,
  transformerEncoder,
} from '../src/blocks/index.js';
import { defineModule, mlp } from '../src/index.js';
import neuromancer from './fixtures/neuromancer.json';
import { testAgainst } from './support/peer-cases.js';

await init();

const sizes = { key: key(0), inputs: 3, outputs: 2 };
const small = { ...sizes, hidden: [3], activation: 'tanh' };
const draw = (seed, ...shape) => normal(key(seed), shape);
const least = (x) => tf.min(x).arraySync();
const convex = (more?) =>
  inputConvex({ ...sizes, outputs: 1, hidden: [3, 3], activation: 'softplus', ...more });

/** Gives every parameter large values of either sign, as training might. */
function scramble(block, seed) {
  for (const [i, variable] of Object.values(block.parameters).entries()) {
    variable.assign(tf.mul(draw(100 * seed + i, ...variable.shape), 2));
  }
}

testAgainst('NeuroMANCER', neuromancer, {
  linearBlock: () => linearBlock(sizes),
  bilinear: () => bilinear(sizes),
  quadraticFeatures: () => defineModule({}, quadraticFeatures),
  basisLinear: () => basisLinear(sizes),
  nonNegativeLinear: () => nonNegativeLinear(sizes),
  lassoLinear: () => lassoLinear({ ...sizes, bias: false, strength: 0.5 }),
  mlpBlock: () => mlpBlock({ ...sizes, hidden: [3, 2], activation: 'softExponential' }),
  addMultiply: () => addMultiply(),
  'boundedMlp by a sigmoid': () => boundedMlp({ ...small, min: [-1, 0], max: 0.5 }),
  'boundedMlp by clamping': () => boundedMlp({ ...small, min: [-1, 0], max: 0.5, method: 'clamp' }),
  monteCarloMlp: () => monteCarloMlp({ ...small, dropout: 0.5 }),
  residualMlpBlock: () => residualMlpBlock({ ...small, hidden: [2, 2, 2, 2], skip: 2 }),
  interactionMlp: () => interactionMlp({ ...small, hidden: [2, 2], types: 2 }),
  stackedMlp: () => stackedMlp({ ...sizes, hidden: [2], stages: 2, linearHidden: [2], nonlinearHidden: [3] }),
  inputConvex: convex,
  positiveDefinite: () => positiveDefinite({ network: convex(), max: 4, epsilon: 0.1 }),
  rnnBlock: () => rnnBlock({ ...sizes, hidden: [2, 2] }),
  "rnnBlock as PyTorch's": () => rnnBlock({ ...small, activation: 'relu', learnInitialState: false }),
  transformerEncoder: () => transformerEncoder({ ...sizes, inputs: 4, heads: 2, blocks: 2, hidden: 3 }),
});

test.each(['relu', 'leakyRelu', 'elu', 'softplus'])(
  'the convex network of %s lies below its chords',
  (activation) => {
    using network = convex({ outputs: 2, hidden: [8, 5, 8], activation });
    const [a, b, t] = [tf.mul(draw(1, 500, 3), 3), tf.mul(draw(2, 500, 3), 3), uniform(key(3), [500, 1])];
    const between = (p, q) => tf.add(p, tf.mul(t, tf.sub(q, p)));
    for (const seed of [1, 2, 3]) {
      scramble(network, seed);
      const chord = between(network.forward(a), network.forward(b));
      const gaps = tf.div(tf.sub(chord, network.forward(between(a, b))), tf.add(tf.abs(chord), 10));
      expect(least(gaps)).toBeGreaterThan(-1e-5);
      expect(least(tf.neg(gaps))).toBeLessThan(-0.01);
    }
  },
);

test.each([
  ['a convex network', () => convex({ hidden: [40, 40] })],
  ['any network', () => mlp({ ...sizes, outputs: 1, hidden: [40, 40], dropout: 0.5 })],
])('the positive-definite block of %s is zero only at the origin', (_, make) => {
  using lyapunov = positiveDefinite({ network: make(), max: 50 });
  const points = tf.mul(draw(1, 300, 3), tf.pow(10, tf.expandDims(tf.linspace(-6, 3, 300), 1)));
  for (const seed of [1, 2, 3]) {
    scramble(lyapunov, seed);
    for (const forward of [lyapunov.forward, compile(lyapunov.forward)]) {
      const values = forward(tf.concat([tf.zeros([1, 3]), points]), { training: true, key: key(0) });
      expect(values.dataSync()[0]).toBe(0);
      expect(least(tf.slice(values, 1))).toBeGreaterThan(0);
      expect(least(tf.neg(values))).toBeGreaterThanOrEqual(-50);
    }
    expectClose(grad(lyapunov.forward)(tf.zeros([1, 3])), [0, 0, 0], 0);
  }
});

test.each([
  ['sigmoid', [-0.3, 1000], [0.1, 1000.7]],
  ['clamp', [-0.3, Number.NEGATIVE_INFINITY], [0.1, 2]],
  [(y, min, max) => tf.add(min, tf.mul(max, tf.sin(y))), -1, 1],
])('bounds hold for any input and weights (%#)', (method, min, max) => {
  using block = boundedMlp({ ...sizes, hidden: [8], method, min, max });
  scramble(block, 1);
  const y = compile(block.forward)(tf.mul(draw(1, 500, 3), tf.pow(10, tf.mul(draw(2, 500, 1), 2))));
  expect(least(tf.sub(y, min))).toBe(0);
  expect(least(tf.sub(max, y))).toBeGreaterThanOrEqual(0);
});

test('addMultiply adds at α = 0 and multiplies at α = 1', () => {
  const pair = [tf.tensor([0.5, 3, 20]), tf.tensor([4, 0.25, 7])];
  expectClose(addMultiply().forward(pair), [4.5, 3.25, 27]);
  expectClose(addMultiply({ alpha: 1 }).forward(pair), [2, 0.75, 140]);
});

test('Monte Carlo predictions differ, and their mean is the plain prediction of one hidden layer', () => {
  using block = monteCarloMlp({ ...small, hidden: [16], dropout: 0.3 });
  const x = draw(1, 2, 3);
  const { mean, variance } = tf.moments(block.sample(key(2), x, 4000), 0);
  expectClose(mean, block.forward(x), 0.01);
  expect(least(variance)).toBeGreaterThan(1e-3);
  expectNoLeak(() => block.sample(key(2), [x], 2));
});

test('the last fidelity of a stack is its prediction', () => {
  using block = stackedMlp(sizes);
  const x = draw(1, 2, 3);
  expect(block.fidelities(x)).toHaveLength(4);
  expectClose(block.fidelities(x)[3], block.forward(x), 0);
});

test.each([
  ['linearBlock', linearBlock, {}, 1],
  ['bilinear', bilinear, {}, 1],
  ['basisLinear', basisLinear, { expand: (x) => tf.concat([x, tf.sin(x)], -1) }, 1],
  ['mlpBlock', mlpBlock, { hidden: [2] }, 2],
  ['boundedMlp', boundedMlp, { hidden: [2] }, 2],
  ['monteCarloMlp', monteCarloMlp, { hidden: [2], dropout: 0.1 }, 2],
  ['residualMlpBlock', residualMlpBlock, { hidden: [2] }, 4],
  ['interactionMlp', interactionMlp, { hidden: [2], types: 2 }, 2],
  ['stackedMlp', stackedMlp, { stages: 1, alpha: 0 }, 9],
  ['inputConvex', inputConvex, { hidden: [2] }, 2],
  ['positiveDefinite', (options) => positiveDefinite({ network: inputConvex(options) }), { hidden: [2] }, 2],
  ['rnnBlock', rnnBlock, { hidden: [2] }, 3],
  ['transformerEncoder', transformerEncoder, { heads: 1, blocks: 1 }, 1],
])('%s joins several inputs, and sums the penalties of its linear maps', (_, make, options, count) => {
  const weights = [];
  const linearMap = (settings) => {
    const map = ridgeLinear({ ...settings, strength: 0.5 });
    weights.push(map.parameters.weight);
    return map;
  };
  using block = make({ ...sizes, ...options, linearMap });
  const [x, context] = [draw(1, 2, 2, 3), { pair: tf.ones([2, 2, 2], 'int32') }];
  expectClose(block.forward(tf.split(x, [1, 2], -1), context), block.forward(x, context), 0);
  expect(weights).toHaveLength(count);
  expectClose(grad(block.penalty)(weights), weights);
  expectNoLeak(() => [block.penalty(), block.forward([x], context)]);
});

const interact = (...pair) => [tf.zeros([1, 3]), { pair: tf.tensor([pair], [1, 2], 'int32') }];
const interacting = () => interactionMlp({ ...small, types: 2 }).forward;

test.each([
  [
    () => linearBlock(sizes).forward([tf.ones([2, 1]), tf.ones([3, 2])]),
    'shape [2, 1] and float32 of shape [3, 2]',
  ],
  [
    () => bilinear(sizes).forward([tf.ones([2, 2]), tf.ones([2, 2])]),
    'bilinear: expected float32 of shape [..., 3]',
  ],
  [() => linearBlock({ ...sizes, hidden: [4] }), 'linearBlock: there is no option "hidden"'],
  [() => mlpBlock({ ...small, spectralNorm: true }), 'mlpBlock: there is no option "spectralNorm"'],
  [() => mlpBlock({ ...small, linearMap: () => tf.ones([3, 2]) }), 'what linearMap makes must be a function'],
  [() => basisLinear({ ...sizes, expand: tf.sum }), 'expand must map [1, 3] to [1, terms]'],
  [() => boundedMlp({ ...small, min: 1, max: [2, 1] }), 'min must be below max'],
  [() => boundedMlp({ ...small, max: [1, 2, 3] }), 'one for each of the 2 outputs'],
  [() => boundedMlp({ ...small, max: Number.POSITIVE_INFINITY }), "Use method: 'clamp'"],
  [() => monteCarloMlp(small), 'monteCarloMlp: dropout must be a positive number'],
  [() => residualMlpBlock({ ...small, hidden: [4, 5] }), 'hidden layers of one width'],
  [() => convex({ activation: 'tanh' }), 'inputConvex: activation must be one of relu'],
  [() => positiveDefinite({ network: convex(), epsilon: 0 }), 'epsilon must be a positive number'],
  [() => positiveDefinite({ network: rnnBlock(small) }).forward(tf.ones([1, 4, 3])), 'one row for each row'],
  [() => interacting()(tf.zeros([1, 3])), 'Call forward(x, { pair })'],
  [() => interacting()(...interact(0, 2)), 'must be from 0 to 1, got 2'],
  [() => compile(interacting())(...interact(0, 2)), 'index'],
  [() => addMultiply().forward([tf.ones([1]), tf.ones([3])]), 'expected [p, q] of one shape'],
  [
    () => transformerEncoder({ ...sizes, heads: 2 }),
    'transformerEncoder: 2 heads do not divide the 3 features',
  ],
])('refuses bad input (%#)', (call, message) => {
  expect(call).toThrow(ThalwegError);
  expect(call).toThrow(message);
});
