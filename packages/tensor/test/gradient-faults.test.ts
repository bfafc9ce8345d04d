import './support/gradient-setup.js';
import * as tf from '@tensorflow/tfjs-core';
import { describe, it } from 'vitest';
import { expectClose } from './support/gradient-check.js';

const nth = (f, order) => (order === 0 ? f : tf.grad(nth(f, order - 1)));
const sigmoid = (x) => 1 / (1 + Math.exp(-x));
const besideZero = (x) => tf.stack([x, tf.zerosLike(x)]);
const first = (x) => tf.unstack(x)[0];
const s = sigmoid(0.3);
const t = Math.tanh(0.3);

describe('second derivatives that stock tfjs gets wrong or refuses', () => {
  it.each([
    ['SiLU', (x) => tf.mul(x, tf.sigmoid(x)), 0.3, 0.478],
    ['x eˣ', (x) => tf.mul(x, tf.exp(x)), 1, 8.155],
    ['exp', tf.exp, 0.3, Math.exp(0.3)],
    ['tanh', tf.tanh, 0.3, -2 * t * (1 - t * t)],
    ['sigmoid', tf.sigmoid, 0.3, s * (1 - s) * (1 - 2 * s)],
    ['softmax', (x) => first(tf.softmax(besideZero(x))), 0.3, s * (1 - s) * (1 - 2 * s)],
    ['logSoftmax', (x) => first(tf.logSoftmax(besideZero(x))), 0.3, -s * (1 - s)],
    ['softmaxCrossEntropy', (x) => tf.losses.softmaxCrossEntropy([1, 0], besideZero(x)), 0.3, s * (1 - s)],
    ['logSumExp', (x) => tf.logSumExp(besideZero(x)), 0.3, s * (1 - s)],
    ['2ˣ', (x) => tf.pow(2, x), 3, 8 * Math.LN2 ** 2],
    ['elu', tf.elu, -1, Math.exp(-1)],
    ['selu', tf.selu, -1, 1.7580993 * Math.exp(-1)],
    ['max', (x) => tf.max(besideZero(tf.square(x))), 0.3, 2],
    ['prod', (x) => tf.prod(tf.stack([x, x, x])), 0.3, 1.8],
    [
      'maxPool',
      (x) => tf.maxPool(tf.reshape(besideZero(tf.square(x)), [1, 2, 1]), [1, 2], 1, 'valid'),
      0.3,
      2,
    ],
    ['conv2d', (x) => tf.conv2d(tf.reshape(x, [1, 1, 1]), tf.reshape(x, [1, 1, 1, 1]), 1, 'valid'), 0.3, 2],
    [
      'conv3d',
      (x) => tf.conv3d(tf.reshape(x, [1, 1, 1, 1]), tf.reshape(x, [1, 1, 1, 1, 1]), 1, 'valid'),
      0.3,
      2,
    ],
  ])('%s', (_, f, x, expected) => expectClose(nth(f, 2)(tf.scalar(x)), expected, 1e-4));

  it('goes on to sixth order', () => {
    expectClose(nth((x) => tf.mul(x, tf.exp(x)), 6)(tf.scalar(1)), 7 * Math.E);
  });
});

describe('first derivatives that stock tfjs gets wrong or refuses', () => {
  const image = (x) => tf.reshape(x, [1, 3, 1]);
  it.each([
    ['einsum', (x) => tf.einsum('i,i->', x, x), [2, 4, 6]],
    ['cumprod', (x) => tf.cumprod(x), [9, 4, 2]],
    ['dilated conv2d', (x) => tf.conv2d(image(x), tf.ones([1, 2, 1, 1]), 1, 'valid', 'NHWC', 2), [1, 0, 1]],
    ['matMul over a batch', (x) => tf.matMul(tf.ones([2, 2, 3]), tf.reshape(x, [3, 1])), [4, 4, 4]],
    ['where(greater)', (x) => tf.where(tf.greater(x, 1.5), tf.square(x), x), [1, 4, 6]],
    ['avgPool with padding', (x) => tf.avgPool(image(x), [1, 3], 1, 'same'), [5 / 6, 4 / 3, 5 / 6]],
    ['fft', (x) => tf.real(tf.fft(tf.complex(x, tf.zerosLike(x)))), [3, 0, 0]],
    ['gatherND', (x) => tf.gatherND(x, [[2], [2], [0]]), [1, 0, 2]],
    ['scatterND', (x) => tf.square(tf.scatterND([[1], [1], [0]], x, [2])), [6, 6, 6]],
    ['stridedSlice', (x) => tf.stridedSlice(x, [0], [3], [2]), [1, 0, 1]],
    ['topk', (x) => tf.topk(x, 2).values, [0, 1, 1]],
    ['diag', (x) => tf.square(tf.diag(x)), [2, 4, 6]],
  ])('%s', (_, f, expected) => expectClose(tf.grad(f)(tf.tensor([1, 2, 3])), expected));
});

describe('kinks and singular points', () => {
  it.each([
    ['abs', tf.abs, [-1, 0, 1], [-1, 0, 1]],
    ['relu', tf.relu, [0], [0]],
    ['relu6', tf.relu6, [0, 3, 6], [0, 1, 0]],
    ['leakyRelu', (x) => tf.leakyRelu(x, 0.2), [0], [0.2]],
    ['elu', tf.elu, [0, 200], [1, 1]],
    ['clipByValue', (x) => tf.clipByValue(x, 0, 1), [0, 1, 2], [1, 1, 0]],
    ['maximum', (x) => tf.maximum(x, 0), [-1, 0, 1], [0, 0.5, 1]],
    ['minimum', (x) => tf.minimum(0, x), [-1, 0, 1], [1, 0.5, 0]],
    ['max', tf.max, [2, 1, 2], [0.5, 0, 0.5]],
    ['prod', tf.prod, [2, 0, 3], [0, 6, 0]],
    ['cumprod', tf.cumprod, [2, 0, 3], [1, 8, 0]],
    ['x⁰', (x) => tf.pow(x, 0), [0], [0]],
    ['0ˣ', (x) => tf.pow(0, x), [2], [0]],
    ['softplus', tf.softplus, [-200, 200], [0, 1]],
    ['complex abs', (x) => tf.abs(tf.complex(x, x)), [0], [0]],
  ])('%s', (_, f, x, expected) => expectClose(tf.grad((y) => f(y))(tf.tensor(x)), expected));

  it('differentiates a whole power at 0 past its degree', () => {
    const derivatives = [1, 2, 3, 4].map((order) =>
      nth((x) => tf.pow(x, 2), order)(tf.scalar(0)).arraySync(),
    );
    expectClose(tf.tensor(derivatives), [0, 2, 0, 0]);
  });

  it('keeps the sigmoid cross entropy smooth at a logit of 0', () => {
    const loss = (x) => tf.losses.sigmoidCrossEntropy(tf.scalar(1), x);
    expectClose(tf.stack([1, 2, 3].map((order) => nth(loss, order)(tf.scalar(0)))), [-0.5, 0.25, 0]);
  });
});
