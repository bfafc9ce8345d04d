import * as tf from '@tensorflow/tfjs-core';
import { expectClose, expectNoLeak } from '@thalweg/contracts';
import { compile, grad, init } from '@thalweg/tensor';
import { test } from 'vitest';
import { silu } from '../src/silu.js';

await init({ threads: 1 });

test.each([0, 1, 2, 3, 4])('derivative %i of silu is that of x σ(x)', (order) => {
  const x = tf.tensor([-100, -3, 0, 0.3, 2, 100]);
  const [ours, product] = [silu, (y) => tf.mul(y, tf.sigmoid(y))].map((f) =>
    Array.from({ length: order }).reduce((lower) => grad(lower), f),
  );
  expectClose([ours(x), compile(ours)(x)], [product(x), product(x)]);
  expectNoLeak(() => ours(x));
});
