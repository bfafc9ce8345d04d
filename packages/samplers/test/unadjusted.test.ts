import * as tf from '@tensorflow/tfjs-core';
import { expectClose, samplerContract } from '@thalweg/contracts';
import { init } from '@thalweg/tensor';
import { describe, expect, test } from 'vitest';
import { gradientDescent, langevin, nesterov, underdampedLangevin } from '../src/index.js';
import { correlated, halfSquare, momentError, run } from './support/targets.js';

await init({ threads: 1 });

describe.each([
  ['gradientDescent', gradientDescent],
  ['nesterov', nesterov],
])('%s', (_, make) => {
  const withoutNoise = samplerContract((energy) => make(energy)).filter(
    ([promise]) => !/its key|standard normal/.test(promise),
  );
  test.each(withoutNoise)('%s', (_, check) => check());
});

test('gradientDescent shrinks x by 1 − h', () => {
  expectClose(run(gradientDescent(halfSquare, { stepSize: 0.1 }), tf.ones([1, 1]), 5).samples, 0.9 ** 5);
});

test('nesterov takes its gradient ahead', () => {
  const { trajectory } = run(nesterov(halfSquare, { stepSize: 0.1 }), tf.ones([1, 1]), 3, {
    trajectory: true,
  });
  expectClose(trajectory, [0.9, 0.729, 0.51759]);
});

test('underdampedLangevin has no bias on a Gaussian, even with a long step', () => {
  const target = correlated([1, -1], [1, 2], 0.5);
  const sampler = underdampedLangevin((x) => tf.mul(4, target.energy(x)), { stepSize: 0.6, noiseScale: 2 });
  expect(momentError(run(sampler, tf.zeros([5000, 2]), 60).samples, target)).toBeLessThan(4);
});

test('langevin stays within its clamp', () => {
  const { samples } = run(
    langevin(halfSquare, { stepSize: 0.5, clamp: [-0.5, 0.25] }),
    tf.zeros([100, 2]),
    5,
  );
  expectClose([tf.min(samples), tf.max(samples)], [-0.5, 0.25], 0);
});

test.each([
  ['a clamped langevin', (energy) => langevin(energy, { clamp: [-200, 200] })],
  ['gradientDescent', gradientDescent],
  ['nesterov', nesterov],
])('%s says where it failed', (_, make) => {
  const steep = (x) => tf.sum(tf.exp(x), 1);
  expect(() => run(make(steep), tf.tensor([[0], [100]]), 5)).toThrow('chain 1 diverged at step 1 of 5');
});

test('underdampedLangevin says where it failed', () => {
  expect(() => run(underdampedLangevin(halfSquare, { stepSize: 100 }), tf.ones([1, 1]), 50)).toThrow(
    /chain 0 diverged at step \d+ of 50/,
  );
});
