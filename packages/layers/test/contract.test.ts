import * as tf from '@tensorflow/tfjs-core';
import { layerContract } from '@thalweg/contracts';
import { init, key, normal, stopGradient } from '@thalweg/tensor';
import { describe, expect, test } from 'vitest';
import { multiHeadAttention, transformer, transformerBlock } from '../src/attention/index.js';
import { bezierActivation, pillarBezier, trainableBezier } from '../src/bezier/index.js';
import * as blocks from '../src/blocks/index.js';
import {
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
  parameter,
  residualMlp,
  rnn,
  sequential,
  softExponential,
} from '../src/index.js';

await init();

const sizes = { key: key(0), inputs: 3, outputs: 2 };
const heads = { key: key(0), features: 4, heads: 2 };
const training = () => ({ training: true, key: key(1) });
const remembering = () => ({
  ...training(),
  memory: normal(key(2), [2, 2, 3]),
  mask: tf.tensor([1, 0, 0, 0], [2, 2]),
});

const small = { ...sizes, hidden: [3] };
const rows = { input: [4, 3], output: [4, 2] };
const same = (...shape) => ({ input: shape, output: shape });
const sequences = same(2, 3, 4);

describe.each([
  ['linear', () => linear({ ...sizes, spectralNorm: true, bias: false }), rows],
  ['residualMlp', () => residualMlp({ ...sizes, features: 3, blocks: 1, activation: 'wavelet' }), rows],
  [
    'mlp',
    () => mlp({ ...small, norm: 'batch', dropout: 0.2, gradientCheckpointing: true }),
    { ...rows, context: training },
  ],
  ['sequential', () => sequential([linear(sizes), tf.tanh, activationLayer('logSoftmax')]), rows],
  ['softExponential at 0', () => softExponential(), same(4, 3)],
  ['softExponential below 0', () => softExponential({ alpha: -0.2 }), same(4, 3)],
  ['prelu', () => activationLayer('prelu'), same(4, 3)],
  ['dropout', () => dropout({ rate: 0.3, perChannel: true }), { ...sequences, context: training }],
  ['layerNorm', () => layerNorm({ features: 4 }), sequences],
  ['batchNorm', () => batchNorm({ features: 4 }), { ...sequences, context: training }],
  ['instanceNorm', () => instanceNorm({ features: 4 }), sequences],
  ['groupNorm', () => groupNorm({ features: 4, groups: 2 }), sequences],
  [
    'embedding',
    () => embedding({ key: key(0), count: 5, features: 3 }),
    { input: () => tf.tensor([4, 0, 4, 2], [2, 2], 'int32'), output: [2, 2, 3] },
  ],
  ['multiHeadAttention', () => multiHeadAttention({ ...heads, causal: true, rotary: true }), sequences],
  [
    'transformerBlock',
    () => transformerBlock({ ...heads, hidden: 3, memoryFeatures: 3, normFirst: false, dropout: 0.1 }),
    { ...sequences, context: remembering },
  ],
  ['transformer', () => transformer({ ...heads, hidden: 3, blocks: 1 }), sequences],
  ['bezierActivation', () => bezierActivation({ pointActivation: 'silu' }), { ...rows, input: [4, 10] }],
  ['trainableBezier', () => trainableBezier({ features: 4 }), sequences],
  ['pillarBezier', () => pillarBezier({ key: key(0), features: 3, hidden: [] }), same(4, 3)],
  ['rnn', () => rnn({ key: key(0), inputs: 4, hidden: [4] }), sequences],
  ['linearBlock', () => blocks.linearBlock({ ...sizes, linearMap: blocks.ridgeLinear }), rows],
  ['bilinear', () => blocks.bilinear({ ...sizes, linearMap: blocks.lassoLinear }), rows],
  ['basisLinear', () => blocks.basisLinear(sizes), rows],
  ['mlpBlock', () => blocks.mlpBlock(small), rows],
  ['boundedMlp', () => blocks.boundedMlp(small), rows],
  ['monteCarloMlp', () => blocks.monteCarloMlp({ ...small, dropout: 0.2 }), { ...rows, context: training }],
  ['residualMlpBlock', () => blocks.residualMlpBlock(small), rows],
  [
    'interactionMlp',
    () => blocks.interactionMlp({ ...small, types: 2 }),
    { ...rows, context: () => ({ pair: tf.tensor([0, 0, 0, 1, 1, 0, 0, 1], [4, 2], 'int32') }) },
  ],
  [
    'stackedMlp',
    () => blocks.stackedMlp({ ...small, stages: 1, linearHidden: [], nonlinearHidden: [3] }),
    rows,
  ],
  ['inputConvex', () => blocks.inputConvex(small), rows],
  ['positiveDefinite', () => blocks.positiveDefinite({ network: blocks.inputConvex(small) }), rows],
  ['addMultiply', () => blocks.addMultiply({ alpha: 0.1 }), { ...rows, input: [4, 4] }],
  ['rnnBlock', () => blocks.rnnBlock(small), { ...rows, input: [4, 2, 3] }],
  [
    'transformerEncoder',
    () => blocks.transformerEncoder({ ...sizes, inputs: 4, heads: 2, blocks: 1, hidden: 3 }),
    { ...sequences, output: [2, 3, 2] },
  ],
])('%s', (_, make, shapes) => {
  test.each(layerContract(make, shapes))('%s', (_, check) => check());
});

const withGain = (f) => () => {
  const gain = parameter(() => tf.ones([3]));
  return defineModule({ gain }, (x) => f(x, gain));
};
/** x², whose gradient 2 x is a constant to the next derivative. */
const flatSquare = (x) => tf.sub(tf.mul(tf.mul(x, 2), stopGradient(x)), stopGradient(tf.square(x)));

test.each([
  ['has first derivatives', withGain((x, gain) => tf.mul(x, tf.mul(gain, stopGradient(gain))))],
  ['has second derivatives', withGain((x, gain) => tf.mul(flatSquare(x), gain))],
  ['compiles', withGain((x, gain) => tf.mul(x, gain.dataSync()[0]))],
  ['lists each variable', () => ({ ...withGain(tf.mul)(), parameters: {} })],
  ['leaks nothing', withGain((x, gain) => tf.mul(tf.keep(tf.sin(x)), gain))],
])('the contract catches a layer that breaks "%s"', (promise, make) => {
  const [, check] = layerContract(make, same(4, 3)).find(([name]) => name.startsWith(promise));
  expect(check).toThrow(/finite difference|no values to read|deep-equal|count of tensors/);
});
