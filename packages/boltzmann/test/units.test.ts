import * as tf from '@tensorflow/tfjs-core';
import { expectNoLeak } from '@thalweg/contracts';
import { grad, init, key } from '@thalweg/tensor';
import { describe, expect, test } from 'vitest';
import {
  bernoulliUnits,
  gaussianUnits,
  mixedUnits,
  softmaxUnits,
  truncatedExponentialUnits,
} from '../src/index.js';
import { bitRows, expectNear, total, values } from './support.js';

await init();

const midpoints = (low, high, count) =>
  Array.from({ length: count }, (_, i) => [low + ((i + 0.5) * (high - low)) / count]);
const hot = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];
const product = (left, right) => left.flatMap((a) => right.map((b) => [...a, ...b]));

/** Units, an activation, and all their values, each standing for a cell of some volume. */
describe.each([
  ['Bernoulli', bernoulliUnits(2), [0.7, -1.2], bitRows(2), 1],
  ['softmax', softmaxUnits(3, { groups: 2 }), [0.3, -1, 1.1, 0, 2, 0.5], product(hot, hot), 1],
  ['Gaussian', gaussianUnits(1, { deviation: 0.6 }), [0.8], midpoints(-6, 8, 280), 0.05],
  ...[0, 0.003, -0.49, 0.51, -7, 30].map((s) => [
    `truncated exponential at ${s}`,
    truncatedExponentialUnits(1),
    [s],
    midpoints(0, 1, 2000),
    1 / 2000,
  ]),
  [
    'mixed',
    mixedUnits([bernoulliUnits(1), mixedUnits([softmaxUnits(3), gaussianUnits(1)])]),
    [0.4, 1, 0, -1, 0.5],
    product(product(bitRows(1), hot), midpoints(-8, 9, 85)),
    0.2,
  ],
])('%s units', (_, units, activation, states, volume) => {
  const moments = (temperature) => {
    const energies = values(units.energy(tf.tensor2d(states), tf.tensor2d([activation])));
    const weights = energies.map((energy) => Math.exp(-energy / temperature));
    const moment = (power) =>
      activation.map((_, j) => total(states.map((x, i) => weights[i] * x[j] ** power)) / total(weights));
    return { logSum: Math.log(total(weights) * volume), first: moment(1), second: moment(2) };
  };

  test('have the free energy, likelihood and mean that their energy implies', () =>
    void tf.tidy(() => {
      const s = tf.tensor2d([activation]);
      expectNear(units.freeEnergy(s), [-moments(1).logSum], 1e-4);
      const chances = values(units.negativeLogLikelihood(tf.tensor2d(states), s)).map((x) => Math.exp(-x));
      expectNear(total(chances) * volume, 1, 1e-4);
      for (const temperature of [1, 2])
        expectNear(units.mean(s, temperature), moments(temperature).first, 2e-5);
      expectNear(tf.neg(grad(units.freeEnergy)(s)), units.statistic(units.mean(s)), 2e-5);
      expectNear(units.mean(units.activationFor(units.mean(s))), units.mean(s), 1e-5);
    }));

  test('draw from it, at a temperature', () =>
    void tf.tidy(() => {
      const x = units.sample(key(1), tf.tile(tf.tensor2d([activation]), [20_000, 1]), 1.5);
      expectNear(tf.mean(x, 0), moments(1.5).first, 0.03);
      expectNear(tf.mean(tf.square(x), 0), moments(1.5).second, 0.06);
      expectNoLeak(() => units.mode(x));
    }));
});

test('units stay finite at extreme activations', () =>
  void tf.tidy(() => {
    const s = tf.tensor2d([[-1e4, 1e4]]);
    for (const units of [bernoulliUnits(2), softmaxUnits(2), truncatedExponentialUnits(2)]) {
      for (const x of [
        units.mean(s),
        units.sample(key(0), s),
        units.mode(s),
        tf.neg(grad(units.freeEnergy)(s)),
      ])
        expectNear(x, [0, 1], 1e-3);
    }
  }));

test('units refuse what they cannot use', () => {
  expect(() => gaussianUnits(2, { deviation: [1] })).toThrow(/a number or 2 of them, got 1/);
  expect(() => mixedUnits([3])).toThrow(/part 0 must be units/);
  expect(() => tf.tidy(() => bernoulliUnits(2).mean(tf.zeros([1, 3])))).toThrow(/\[n, 2\], got/);
  expect(() => tf.tidy(() => bernoulliUnits(2).mean(tf.zeros([1, 2]), 0))).toThrow(
    /temperature must be a positive/,
  );
});
