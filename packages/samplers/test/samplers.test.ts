import * as tf from '@tensorflow/tfjs-core';
import { expectClose } from '@thalweg/contracts';
import { ThalwegError } from '@thalweg/core';
import { init, key, normal } from '@thalweg/tensor';
import { describe, expect, test } from 'vitest';
import { cycle, independence, langevin, mala, sample } from '../src/index.js';
import { correlated, halfSquare, momentError, wideNormal } from './support/targets.js';

await init({ threads: 1 });

const run = (sampler, initial, steps, warmup = 0) => sample(sampler, { key: key(0), initial, steps, warmup });

describe('langevin', () => {
  test.each([
    [0.1, 1],
    [1, 1],
    [0.5, 0.5],
  ])('with h = %f and s = %f settles at the variance s²/(1 − h/2)', (stepSize, noiseScale) => {
    const { samples } = run(langevin(halfSquare, { stepSize, noiseScale }), tf.zeros([100_000, 1]), 80);
    const expected = noiseScale ** 2 / (1 - stepSize / 2);
    expectClose(tf.div(tf.moments(samples).variance, expected), 1, 0.015);
  });

  test('reads its schedules at each step, warm-up included', () => {
    const sampler = langevin(halfSquare, { stepSize: (step) => 1 / (step + 2), noiseScale: () => 0 });
    // With no noise x shrinks by 1 − h, and the product telescopes.
    expectClose(run(sampler, tf.ones([1, 1]), 6, 3).samples, 1 / 10);
  });
});

describe('mala', () => {
  test('is exact on a correlated Gaussian, with a step at which Langevin is far off', () => {
    const target = correlated([0, 0], [1, 1], 0.8);
    const errorOf = (make) =>
      momentError(run(make(target.energy, { stepSize: 0.3 }), tf.zeros([8000, 2]), 100).samples, target);
    expect(errorOf(mala)).toBeLessThan(4);
    expect(errorOf(langevin)).toBeGreaterThan(15);
  });

  test.each([
    [1e-4, undefined, 0.574],
    [100, undefined, 0.574],
    [0.1, 0.9, 0.9],
  ])('tunes itself from h = %f to its target (%s)', (stepSize, targetAcceptance, expected) => {
    const sampler = mala(halfSquare, { stepSize, targetAcceptance });
    const { diagnostics } = run(sampler, normal(key(1), [256, 10]), 100, 300);
    expectClose(diagnostics.acceptance, expected, 0.03);
  });

  test.each([Number.NaN, Infinity, -Infinity])('rejects and counts proposals whose energy is %f', (wall) => {
    const energy = (x) => tf.add(halfSquare(x), tf.where(tf.greater(tf.sum(x, -1), 0), 0, wall));
    const { samples, diagnostics } = run(mala(energy, { stepSize: 1 }), tf.ones([20_000, 1]), 60);
    expect(tf.min(samples).arraySync()).toBeGreaterThan(0);
    expectClose(tf.mean(samples), Math.sqrt(2 / Math.PI), 0.015);
    // With h = 1 the proposal is √2 z from anywhere, so half of them are past the wall.
    expectClose(diagnostics.divergence, 0.5, 0.005);
  });

  test('rejects and counts proposals whose gradient alone is infinite', () => {
    const cliff = tf.customGrad((x, save) => {
      save([x]);
      return { value: halfSquare(x), gradFunc: (_, [at]) => tf.where(tf.greater(at, 0), at, Infinity) };
    });
    const { samples, diagnostics } = run(mala(cliff, { stepSize: 1 }), tf.ones([5000, 1]), 10);
    expect(tf.min(samples).arraySync()).toBeGreaterThan(0);
    expectClose(diagnostics.divergence, 0.5, 0.01);
  });
});

describe('on modes at ±4 with weights 0.2 and 0.8', () => {
  const mode = (x, center, weight) => tf.sub(Math.log(weight), halfSquare(tf.div(tf.sub(x, center), 0.4)));
  const energy = (x) => tf.neg(tf.logSumExp(tf.stack([mode(x, -4, 0.2), mode(x, 4, 0.8)]), 0));
  const jump = independence(energy, wideNormal([1], 4));
  const walk = mala(energy);
  const initial = tf.fill([3000, 1], -4);

  test.each([
    ['mala stays where it starts', walk, 0],
    ['independence finds the weights', jump, 0.8],
    ['a cycle of both finds the weights', cycle({ jump, walk }), 0.8],
  ])('%s', (_, sampler, weight) => {
    expectClose(
      tf.mean(tf.cast(tf.greater(run(sampler, initial, 100).samples, 0), 'float32')),
      weight,
      4 * Math.sqrt(0.16 / 3000),
    );
  });

  test('a cycle tunes its parts, and names their diagnostics', () => {
    const { diagnostics } = run(cycle({ walk, jump }), tf.fill([500, 1], 4), 50, 200);
    expect(Object.keys(diagnostics).toSorted()).toEqual([
      'jump.acceptance',
      'jump.divergence',
      'walk.acceptance',
      'walk.divergence',
    ]);
    expectClose(diagnostics['walk.acceptance'], 0.574, 0.03);
  });
});

test.each([
  [() => langevin(3), 'langevin: energy must be a function'],
  [() => langevin(halfSquare, { stepSize: 0 }), 'stepSize must be a positive number'],
  [() => langevin(halfSquare, { step: 1 }), 'there is no option "step"'],
  [
    () => run(langevin(halfSquare, { stepSize: (step) => 2 - step }), tf.ones([2, 2]), 5),
    'stepSize at step 2 must be',
  ],
  [() => mala(halfSquare, { targetAcceptance: 1 }), 'targetAcceptance must be above 0 and below 1'],
  [() => mala(halfSquare, { targetAcceptance: '0.5' }), 'targetAcceptance must be a finite number'],
  [() => run(mala(tf.square), tf.ones([4, 2]), 1), 'the energy must give float32 of shape [4]'],
  [
    () => run(independence(halfSquare, wideNormal([3], 1)), tf.ones([4, 2]), 1),
    'must draw float32 of shape [4, 2]',
  ],
  [() => independence(halfSquare, {}), 'proposal.generate must be a function'],
  [() => cycle({}), 'at least one sampler'],
  [() => run(mala(halfSquare), [[1]], 1), 'one row for each chain'],
  [() => run(mala(halfSquare), tf.ones([1, 1]), -1), 'steps must be a whole number'],
  [() => run(mala, tf.ones([1, 1]), 1), 'sampler.init must be a function'],
])('refuses bad input (%#)', (call, message) => {
  expect(call).toThrow(ThalwegError);
  expect(call).toThrow(message);
});
