// Arrays beyond the cache are planned differently: maps are computed again, and sums join the maps that feed them.
import * as tf from '@tensorflow/tfjs-core';
import fc from 'fast-check';
import { beforeAll, expect, it } from 'vitest';
import { startEngine } from '../src/index.js';
import { trace } from '../src/internal.js';
import { Chooser } from './support/builder.js';
import { evaluate, expectSame } from './support/compare.js';

const SHAPES = [
  [8, 700, 24],
  [16, 1100, 8],
  [3, 700, 64],
  [2, 24_000, 3],
];

const STEPS = [
  (a) => tf.sigmoid(a),
  (a) => tf.mul(a, 0.7),
  (a) => tf.sin(a),
  (a, b) => tf.add(a, b),
  (a, b) => tf.mul(a, tf.tanh(b)),
  (a, b) => tf.sub(a, tf.mean(b, 1, true)),
  (a, b) => tf.add(a, tf.mean(tf.square(b), [0, 1])),
  (a, b) => tf.sub(a, tf.mean(b, 2, true)),
  (a, b) => tf.sub(a, tf.mean(tf.mul(a, b))),
  (a, b) => tf.add(a, tf.reverse(b, 1)),
  (a, b) => tf.slice(tf.concat([a, b], 2), [0, 0, 1], a.shape),
  (a) => tf.matMul(a, tf.fill([a.shape[2], a.shape[2]], 0.01)),
];

beforeAll(() => startEngine({ threads: 2 }));

it('random programs give the same bits compiled as eager', () => {
  const steps = fc.array(fc.noBias(fc.tuple(fc.nat(STEPS.length - 1), fc.nat(99), fc.nat(99))), {
    maxLength: 24,
    size: 'max',
  });
  const inputs = SHAPES.map((shape) => [new Chooser(1).data(shape, 'float32', 0)]);
  const property = fc.property(fc.nat(SHAPES.length - 1), steps, (shape, chosen) => {
    const f = ([x]) => {
      const values = [x];
      for (const [step, a, b] of chosen)
        values.push(STEPS[step](values.slice(-2).at(a % 2) ?? x, values[b % values.length]));
      return values.slice(-2);
    };
    expectSame(evaluate(trace(f, inputs[shape]).run, inputs[shape]), evaluate(f, inputs[shape]));
  });
  fc.assert(property, { seed: 1, numRuns: 40 });
});

it.each(SHAPES)('sums of whole numbers in [%i, %i, %i] are exact along any axes', (...shape) => {
  const values = Float32Array.from({ length: tf.util.sizeFromShape(shape) }, (_, i) => (i * 7919) % 13);
  const x = { shape, dtype: 'float32', values } as const;
  const sums = (y) => [[0], [1], [2], [0, 1], [1, 2], [0, 1, 2]].map((axes) => tf.sum(y, axes));
  const asIntegers = ([y]) => sums(tf.cast(y, 'int32')).map((sum) => tf.cast(sum, 'float32'));
  expectSame(
    evaluate(([y]) => sums(y), [x]),
    evaluate(asIntegers, [x]),
  );
});

it('a norm and its activation store no array of their own', () => {
  const x = { shape: SHAPES[0], dtype: 'float32' } as const;
  const { summary } = trace(
    ([y]) => {
      const centred = tf.sub(y, tf.mean(y, 1, true));
      const normal = tf.mul(centred, tf.rsqrt(tf.mean(tf.square(centred), 1, true)));
      return [tf.concat([tf.mul(normal, tf.sigmoid(normal)), normal], 2)];
    },
    [x],
  );
  expect(summary.instructions.filter((line) => line.startsWith('[134400]'))).toHaveLength(3);
  expect(summary.arenaBytes).toBeLessThan(134_400);
});
