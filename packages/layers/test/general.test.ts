import * as tf from '@tensorflow/tfjs-core';
import { expectClose, expectNoLeak } from '@thalweg/contracts';
import { ThalwegError } from '@thalweg/core';
import { compile, grad, init, key, normal } from '@thalweg/tensor';
import { describe, expect, test } from 'vitest';
import {
  attention,
  multiHeadAttention,
  rotaryPositions,
  sinusoidalPositions,
  transformer,
  transformerBlock,
} from '../src/attention/index.js';
import { bezierActivation, pillarBezier, trainableBezier } from '../src/bezier/index.js';
import {
  activation,
  activationLayer,
  batchNorm,
  defineModule,
  dropout,
  embedding,
  groupNorm,
  instanceNorm,
  layerNorm,
  linear,
  mlp,
  normalization,
  rnn,
  sequential,
  softExponential,
} from '../src/index.js';
import fluxflow from './fixtures/bezier.json';
import pytorch from './fixtures/general.json';
import { testAgainst } from './support/peer-cases.js';

await init();

const sizes = { key: key(0), inputs: 3, outputs: 2 };
const heads = { key: key(0), features: 4, heads: 2 };
const training = { training: true, key: key(1) };
const draw = (seed, ...shape) => normal(key(seed), shape);
const plain = (f) => () => defineModule({}, f);
const steps = (x, from, count) => tf.slice(x, [0, from], [-1, count]);

testAgainst('the peer', pytorch, {
  ...Object.fromEntries(
    ['swish', 'softmax', 'logSoftmax', 'prelu', 'wavelet'].map((name) => [name, () => activationLayer(name)]),
  ),
  layerNorm: () => layerNorm({ features: 4 }),
  'batchNorm in training': () => batchNorm({ features: 4, momentum: 0.3 }),
  batchNorm: () => batchNorm({ features: 4 }),
  instanceNorm: () => instanceNorm({ features: 2 }),
  groupNorm: () => groupNorm({ features: 4, groups: 2 }),
  'mlp in training': () =>
    mlp({ ...sizes, hidden: [4], norm: 'batch', bias: false, activation: 'gelu', outputActivation: 'tanh' }),
  embedding: () => embedding({ key: key(0), count: 4, features: 2 }),
  sinusoidalPositions: plain((x) => tf.add(x, sinusoidalPositions(3, 5))),
  rotaryPositions: plain((x) => rotaryPositions(x)),
  attention: plain((x, { bias }) =>
    attention(x, tf.cos(x), tf.slice(x, 0, [-1, -1, 1]), { bias, scale: 0.7 }),
  ),
  'causal self-attention': () => multiHeadAttention({ ...heads, causal: true }),
  'cross-attention': () => multiHeadAttention({ ...heads, memoryFeatures: 3 }),
  'post-norm encoder block': () => transformerBlock({ ...heads, hidden: 3, normFirst: false, epsilon: 1e-2 }),
  'pre-norm decoder block': () => transformerBlock({ ...heads, hidden: 3, memoryFeatures: 4, causal: true }),
  rnn: () => rnn({ key: key(0), inputs: 2, hidden: [3, 3] }),
});

testAgainst('fluxflow', fluxflow, {
  bezierActivation: () => bezierActivation({ inputs: 10, outputs: 2 }),
  'bezierActivation of sequences': () =>
    bezierActivation({ tActivation: 'tanh', pointActivation: tf.sigmoid }),
  'bezierActivation with no pre-activation': () => bezierActivation({ tActivation: 'identity' }),
  'bezierActivation of images': () => bezierActivation({ pointActivation: 'silu' }),
  'trainableBezier as it starts': () => {
    const layer = trainableBezier({ features: 3 });
    return { ...layer, parameters: {} };
  },
  'trainableBezier of channels': () => trainableBezier({ features: 3 }),
  'trainableBezier of positions': () => trainableBezier({ features: [2, 3] }),
  pillarBezier: () => pillarBezier({ key: key(0), features: 2, hidden: [3, 3] }),
});

describe('the soft exponential', () => {
  const points = [0.1, 0.7, 1.5];
  const exact = (a, x) => (a < 0 ? -Math.log1p(-a * (x + a)) / a : Math.expm1(a * x) / a + a);

  test.each([-1, -0.08, -1e-6, 1e-6, 0.08, 1])(
    'follows its formula, and the slope in α, at α = %d',
    (alpha) => {
      using layer = softExponential({ alpha });
      const h = Math.min(Math.abs(alpha) / 10, 1e-5);
      const slope = points.reduce((sum, x) => sum + (exact(alpha + h, x) - exact(alpha - h, x)) / (2 * h), 0);
      const y = () => layer.forward(tf.tensor(points));
      expectClose([y(), grad(y)(layer.parameters)], [points.map((x) => exact(alpha, x)), slope], 2e-5);
    },
  );

  test('is finite past the pole of its logarithm', () => {
    using layer = softExponential({ alpha: -1 });
    const y = () => layer.forward(tf.tensor([0, -50]));
    expectClose(y(), [Math.log(1e-4), Math.log(1e-4)], 1e-3);
    expect(grad(y)(layer.parameters).alpha.arraySync()).toBeCloseTo(2 * Math.log(1e-4), 1);
  });

  test('starts as the identity, and can leave it', () => {
    using layer = activationLayer('softExponential');
    const y = () => layer.forward(tf.tensor([-300, 2]));
    expectClose([y(), grad(y)(layer.parameters)], [-300, 2, 1 + 300 ** 2 / 2 + 3]);
  });
});

describe('dropout', () => {
  const ones = tf.ones([50, 4, 50]);

  test('drops its share in training, keeps the mean, and otherwise does nothing', () => {
    const y = dropout({ rate: 0.2 }).forward(ones, training);
    expect(new Set(y.dataSync())).toEqual(new Set([0, 1.25]));
    expectClose(tf.mean(y), 1, 0.02);
    expectClose(dropout({ rate: 0.2 }).forward(ones, { key: key(1) }), ones, 0);
  });

  test('drops whole channels', () => {
    const y = dropout({ rate: 0.5, perChannel: true }).forward(ones, training);
    expectClose(tf.min(y, 1), tf.max(y, 1), 0);
    expectClose(tf.mean(y), 1, 0.08);
  });

  test('draws afresh in each part of a container, and for each key of a compiled call', () => {
    const half = dropout({ rate: 0.5 });
    const forward = compile(sequential([half, sequential([half, half])]).forward);
    const [first, second] = [1, 2].map((seed) => tf.sign(forward(ones, { training: true, key: key(seed) })));
    expectClose([tf.mean(first), tf.mean(tf.mul(first, second))], [1 / 8, 1 / 64], 0.01);
  });
});

test('norms keep their digits far from zero, and give zeros for a constant', () => {
  const x = tf.tensor([9999, 10001, 10001, 9999], [1, 2, 2]);
  for (const name of ['layer', 'batch', 'instance', 'group']) {
    using norm = normalization(name, 2);
    expectClose(norm.forward(x, training), [-1, 1, 1, -1], 1e-4);
    expectClose(norm.forward(tf.ones([1, 2, 2]), training), [0, 0, 0, 0], 0);
  }
});

describe('attention', () => {
  test('gives zeros, and finite gradients, where every key is hidden', () => {
    const attend = (x) => attention(x, x, x, { mask: tf.tensor([0, 0, 1, 0], [2, 2], 'bool') });
    const x = draw(0, 2, 3);
    expectClose(attend(x), [0, 0, 0, tf.slice(x, 0, 1)]);
    expectClose(grad(attend)(x), [1, 1, 1, 0, 0, 0]);
  });

  test('is blind to padding, and to the future if it is causal', () => {
    const x = draw(0, 2, 4, 4);
    using both = transformer({ ...heads, blocks: 2, rotary: true });
    using causal = transformer({ ...heads, blocks: 2, rotary: true, causal: true });
    const padded = both.forward(x, { mask: tf.tensor([[1, 1, 1, 0]]) });
    expectClose(steps(padded, 0, 3), both.forward(steps(x, 0, 3)));
    expectClose(steps(causal.forward(x), 0, 3), causal.forward(steps(x, 0, 3)));
  });

  test('with rotary positions depends on their differences alone, on each axis of a grid', () => {
    using layer = multiHeadAttention({ ...heads, heads: 1, rotary: { base: 100 } });
    const grid = tf.tensor([0, 0, 0.5, 2, 1, -1], [3, 2]);
    const at = (positions) => layer.forward(tf.mul(draw(0, 1, 3, 4), 3), { positions });
    expectClose(at(tf.add(grid, [3.5, -2])), at(grid));
    for (const stretch of [
      [2, 1],
      [1, 2],
    ]) {
      expect(tf.norm(tf.sub(at(tf.mul(grid, stretch)), at(grid))).arraySync()).toBeGreaterThan(0.01);
    }
  });
});

describe('an RNN', () => {
  const make = () => rnn({ key: key(0), inputs: 3, hidden: [4, 2], learnInitialState: true });
  const x = draw(0, 2, 5, 3);

  test('goes on from its state, and compiles to one loop a layer', () => {
    using network = make();
    const { state } = network.run(steps(x, 0, 2));
    expectClose(compile(network.forward)(steps(x, 2, 3), { state }), steps(network.forward(x), 2, 3));
    expectNoLeak(() => network.run(x));
    const lengthFor = (count) =>
      compile(network.forward).inspect(tf.zeros([2, count, 3])).instructions.length;
    expect(lengthFor(500)).toBe(lengthFor(5));
  });

  test('passes over masked steps, whatever they hold', () => {
    using network = make();
    const padded = tf.concat([steps(x, 0, 3), tf.fill([2, 2, 3], Number.NaN)], 1);
    const mask = tf.tile(tf.tensor([[1, 1, 1, 0, 0]]), [2, 1]);
    const slopes = (...args) => grad(() => network.run(...args).state[1])(network.parameters);
    expectClose(slopes(padded, { mask }), slopes(steps(x, 0, 3)));
  });
});

test.each([
  [
    'an MLP',
    (more) => mlp({ ...sizes, hidden: Array(15).fill(8), norm: 'batch', dropout: 0.1, ...more }),
    [256, 3],
  ],
  ['a transformer', (more) => transformer({ ...heads, blocks: 4, dropout: 0.1, ...more }), [2, 32, 4]],
])('checkpointing %s halves the memory of its gradient, and changes no number', (_, make, shape) => {
  const x = draw(0, ...shape);
  const [whole, recomputed] = [false, true].map((gradientCheckpointing) => {
    using network = make({ gradientCheckpointing });
    const trainable = Object.values(network.parameters).filter((variable) => variable.trainable);
    const step = compile((input, context) =>
      grad(() => tf.mean(tf.sin(network.forward(input, context))))(trainable).map((slope) =>
        tf.mul(slope, -0.1),
      ),
    );
    const numbers = [step(x, training), Object.values(network.parameters).map(tf.clone)];
    return { numbers, ...step.inspect(x, training) };
  });
  expectClose(recomputed.numbers, whole.numbers);
  expect(recomputed.arenaBytes).toBeLessThan(whole.arenaBytes / 2);
  expect(recomputed.hostCalls).toEqual([]);
});

test.each([
  [() => mlp({ ...sizes, hidden: [2], norm: 'batch', dropout: 0.5 }), [0, 3], [0, 2]],
  [() => groupNorm({ features: 4, groups: 2 }), [0, 3, 4], [0, 3, 4]],
  [() => transformer({ ...heads, blocks: 1, rotary: true }), [0, 3, 4], [0, 3, 4]],
  [() => rnn({ key: key(0), inputs: 3, hidden: [2] }), [0, 4, 3], [0, 4, 2]],
  [() => bezierActivation(), [0, 10], [0, 2]],
])('takes an empty batch (%#)', (make, input, output) => {
  using layer = make();
  expect(layer.forward(tf.zeros(input), training).shape).toEqual(output);
});

const apply = (layer, shape, context?) => () => layer().forward(tf.zeros(shape), context);
const lookUp = () => embedding({ key: key(0), count: 3, features: 2 }).forward;

test.each([
  [apply(() => linear(sizes), [1, 3], key(0)), 'the second argument must be a context'],
  [apply(() => linear(sizes), [1, 3], { training: 1 }), 'training must be true or false'],
  [() => activation('wavelet'), "Make it with activationLayer('wavelet')"],
  [() => sequential([linear(sizes), 'relu']), 'but item 1 is'],
  [() => mlp({ ...sizes, hidden: [2], dropout: 1 }), 'mlp: dropout must be below 1'],
  [apply(() => dropout({ rate: 0.1 }), [2], { training: true }), 'dropout: training needs a key'],
  [apply(() => layerNorm({ features: 3 }), [2, 4]), 'Build it with `features: 4`'],
  [apply(() => batchNorm({ features: 3 }), [1, 3], training), 'two or more values of each feature'],
  [
    apply(() => instanceNorm({ features: 3 }), [2, 3]),
    'expected [batch, ...space, 3], got float32 of shape [2, 3]',
  ],
  [() => groupNorm({ features: 6, groups: 4 }), '4 groups do not divide the 6 channels'],
  [() => normalization('layer', 4, 2), 'groups is for the group norm'],
  [() => lookUp()(tf.tensor([1])), 'embedding: expected int32 indices'],
  [() => lookUp()(tf.tensor([1, -1], [2], 'int32')), 'must be from 0 to 2, got -1'],
  [() => compile(lookUp())(tf.tensor([3], [1], 'int32')), 'index'],
  [() => transformer({ ...heads, heads: 3, blocks: 1 }), 'transformer: 3 heads do not divide the 4 features'],
  [() => multiHeadAttention({ ...heads, heads: 4, rotary: true }), 'into pairs'],
  [apply(() => multiHeadAttention(heads), [3, 4]), 'expected sequences of shape [batch, tokens, 4]'],
  [
    apply(() => multiHeadAttention(heads), [2, 3, 4], { mask: tf.ones([3, 2]) }),
    'mask must be [2, 3] or [2, 3, 3]',
  ],
  [
    apply(() => multiHeadAttention(heads), [2, 3, 4], { positions: tf.ones([3]) }),
    'built with `rotary: true`',
  ],
  [apply(() => transformerBlock(heads), [2, 3, 4], { memory: tf.ones([2, 1, 5]) }), '`memoryFeatures: 5`'],
  [apply(() => transformerBlock({ ...heads, memoryFeatures: 2 }), [2, 3, 4]), 'Call forward(x, { memory })'],
  [
    () => attention(tf.ones([2, 3]), tf.ones([2, 4]), tf.ones([2, 4])),
    'got float32 of shape [2, 3]; float32 of',
  ],
  [() => rotaryPositions(tf.ones([3, 6]), { positions: tf.ones([3, 2]) }), 'must be a multiple of 4'],
  [
    apply(() => rnn({ key: key(0), inputs: 3, hidden: [2] }), [2, 1, 3], { state: [] }),
    'list of float32 of shape [2, 2]',
  ],
  [() => bezierActivation({ inputs: 12, outputs: 3 }), '[..., 15] for [..., 3], got [..., 12]'],
  [
    apply(() => bezierActivation({ outputs: 3 }), [2, 10]),
    '[..., 15] for [..., 3], got float32 of shape [2, 10]',
  ],
  [apply(() => bezierActivation(), [2, 12]), '[..., 5 n] for [..., n], got float32 of shape [2, 12]'],
  [() => bezierActivation({ tActivation: 'softmax' }), 'tActivation must be one of'],
  [apply(() => trainableBezier({ features: 3 }), [2, 1]), 'expected float32 of shape [..., 3]'],
])('refuses bad input (%#)', (call, message) => {
  expect(call).toThrow(ThalwegError);
  expect(call).toThrow(message);
});
