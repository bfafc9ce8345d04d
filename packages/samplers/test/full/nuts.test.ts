import * as tf from '@tensorflow/tfjs-core';
import { expectClose } from '@thalweg/contracts';
import { init, key, normal, uniform } from '@thalweg/tensor';
import { describe, expect, test } from 'vitest';
import { nuts } from '../../src/index.js';
import { halfSquare, run } from '../support/targets.js';

await init({ threads: 1 });

test('nuts leaves a skewed density as it is', () => {
  // x = log t with t exponential, so exp(−eˣ) is uniform.
  const energy = (x) => tf.sum(tf.sub(tf.exp(x), x), 1);
  const initial = tf.log(tf.neg(tf.log(tf.maximum(uniform(key(1), [100_000, 1]), 1e-9))));
  const { samples } = run(nuts(energy, { stepSize: 0.9, maxDepth: 4 }), initial, 4, { warmup: 0 });
  const { mean, variance } = tf.moments(tf.exp(tf.neg(tf.exp(samples))));
  expectClose(mean, 1 / 2, 4 * Math.sqrt(1 / 12 / 100_000));
  expectClose(variance, 1 / 12, 4 * Math.sqrt(1 / 180 / 100_000));
});

describe('a path of nuts on a standard normal', () => {
  const initial = normal(key(1), [8, 200]);

  // Half a period is π. With h = 0.2, 31 steps make nearly a full circle, which the test of the ends alone misses.
  test.each([
    [0.13, 31],
    [0.3, 15],
    [0.6, 7],
  ])('with h = %f ends at the first doubling past half a period', (stepSize, leapfrogSteps) => {
    const { diagnostics } = run(nuts(halfSquare, { stepSize }), initial, 5, { warmup: 0 });
    expect(diagnostics).toMatchObject({ leapfrogSteps, depth: Math.log2(leapfrogSteps + 1) });
  });

  test('is counted when maxDepth cuts it short', () => {
    const { counts } = run(nuts(halfSquare, { stepSize: 0.01, maxDepth: 3 }), initial, 5, { warmup: 0 });
    expect(counts).toEqual({ accepted: 40, divergent: 0, truncated: 40 });
  });
});
