import * as tf from '@tensorflow/tfjs-core';
import { describe, expect, test } from 'vitest';
import { checkpointed, compile, flatten, grad, init, key, normal, withoutGradient } from '../src/index.js';

const numbers = (tree) => flatten(tree).leaves.flatMap((x) => [...x.dataSync()]);
const near = (tree) => numbers(tree).map((value) => expect.closeTo(value, 4));
const plain = (f) => f;

describe.each(['cpu', 'wasm'])('on %s', (backend) => {
  test('gradients of every order reach arguments, variables and closures, and nothing leaks', async () => {
    await init({ backend });
    const weight = tf.variable(normal(key(0), [3, 3]));
    const x = normal(key(1), [2, 3]);
    const lossWith = (wrap) => (input, noiseKey) => {
      const gain = tf.cos(input);
      const order = tf.tensor([1, 0], [2], 'int32');
      const inner = wrap((h) => tf.tanh(tf.matMul(tf.gather(h, order), weight)));
      const outer = wrap(({ h }) => ({
        same: h,
        next: tf.mul(inner(tf.add(h, normal(noiseKey, [3]))), gain),
      }));
      const { same, next } = outer({ h: outer({ h: input }).next });
      return tf.sum(tf.mul(same, next));
    };
    const derivativesWith = (wrap) => (input, noiseKey) => [
      grad(([at]) => lossWith(wrap)(at, noiseKey))([input, weight]),
      grad((at) => tf.square(grad(lossWith(wrap))(at, noiseKey)))(input),
    ];
    const expected = near(derivativesWith(plain)(x, key(2)));
    const before = tf.memory().numTensors;
    tf.tidy(() => {
      expect(numbers(derivativesWith(checkpointed)(x, key(2)))).toEqual(expected);
      expect(numbers(compile(derivativesWith(checkpointed))(x, key(2)))).toEqual(expected);
    });
    expect(tf.memory().numTensors).toBe(before);
    weight.dispose();
  });
});

test('the second run sees variables as the first did, and assigns nothing', async () => {
  await init();
  const [calls, gain] = [0, 2].map((value) => tf.variable(tf.scalar(value), false));
  const scale = checkpointed((x) => {
    withoutGradient(() => calls.assign(tf.add(calls, 1)));
    return tf.mul(x, gain);
  });
  const slope = grad((x) => {
    const y = scale(x);
    withoutGradient(() => gain.assign(tf.add(gain, 1)));
    return y;
  });
  expect(numbers([slope(tf.scalar(5)), calls, gain])).toEqual([2, 1, 3]);
  expect(numbers([compile(slope)(tf.scalar(5)), calls, gain])).toEqual([3, 2, 4]);
  tf.dispose([calls, gain]);
});

test('a function that would differ the second time is refused', async () => {
  await init();
  const total = tf.variable(tf.scalar(1));
  const accumulate = checkpointed((x) => {
    total.assign(tf.mul(total, x));
    return tf.clone(total);
  });
  expect(() => grad(accumulate)(tf.scalar(2))).toThrow('assigns a variable that it also reads');
  total.dispose();
  const chain = (x) => {
    let h = x;
    for (let i = 0; i < 2; i++) h = checkpointed(() => tf.sin(h))();
    return h;
  };
  expect(() => grad(chain)(tf.scalar(2))).toThrow('it now reads other tensors');
});
