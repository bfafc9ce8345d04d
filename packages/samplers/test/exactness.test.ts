import * as tf from '@tensorflow/tfjs-core';
import { expectClose } from '@thalweg/contracts';
import { init, normal } from '@thalweg/tensor';
import { describe, expect, test } from 'vitest';
import { hmc, independence, mala, nuts, parallelTempering, randomWalk, riemannianHmc } from '../src/index.js';
import { correlated, growingMetric, halfSquare, momentError, run } from './support/targets.js';

await init({ threads: 1 });

const target = correlated([1, -0.5], [1, 0.7], 0.8);
const inverseMass = [
  [1, 0.3],
  [0.3, 0.5],
];
const wide = {
  generate: (source, count) => tf.mul(2, normal(source, [count, 2])),
  logProb: (x) => tf.mul(-0.25, halfSquare(x)),
};

// The steps are long enough that an unadjusted chain would be far off.
test.each([
  ['randomWalk', (energy) => randomWalk(energy, { inverseMass }), 100],
  ['mala with a mass', (energy) => mala(energy, { stepSize: 0.4, inverseMass }), 60],
  ['independence', (energy) => independence(energy, wide), 100],
  [
    'hmc with a diagonal mass',
    (energy) => hmc(energy, { stepSize: 0.5, leapfrogSteps: 3, inverseMass: [2, 0.5], jitter: 0.3 }),
    40,
  ],
  ['hmc with a dense mass', (energy) => hmc(energy, { stepSize: 0.8, leapfrogSteps: 3, inverseMass }), 40],
  ['nuts', (energy) => nuts(energy, { stepSize: 0.5, maxDepth: 4 }), 20],
  [
    'riemannianHmc',
    (energy) => riemannianHmc(energy, { metric: growingMetric, stepSize: 0.4, leapfrogSteps: 2, sweeps: 5 }),
    40,
  ],
  ['parallelTempering', (energy) => parallelTempering(energy, { temperatures: [1, 2, 5] }), 100],
])('%s recovers the moments of a correlated Gaussian', (_, make, steps) => {
  const { samples } = run(make(target.energy), tf.zeros([2000, 2]), steps, { warmup: 0 });
  expect(momentError(samples, target)).toBeLessThan(4);
});

describe.each([
  ['randomWalk', (energy) => randomWalk(energy)],
  ['hmc', (energy) => hmc(energy, { stepSize: 0.4, leapfrogSteps: 2 })],
  ['nuts', (energy) => nuts(energy, { stepSize: 0.4, maxDepth: 2 })],
  [
    'riemannianHmc',
    (energy) => riemannianHmc(energy, { metric: growingMetric, stepSize: 0.4, leapfrogSteps: 2, sweeps: 4 }),
  ],
])('%s', (_, make) => {
  test('rejects and counts proposals that are not finite', () => {
    const wall = tf.variable(tf.scalar(0));
    const sampler = make((x) => tf.add(halfSquare(x), tf.where(tf.greater(tf.sum(x, -1), 0), 0, wall)));
    for (const height of [Number.NaN, Infinity, -Infinity]) {
      wall.assign(tf.scalar(height));
      const { samples, counts, diagnostics } = run(sampler, tf.ones([1000, 1]), 30, { warmup: 0 });
      expect(tf.min(samples).arraySync()).toBeGreaterThan(0);
      expectClose(tf.mean(samples), Math.sqrt(2 / Math.PI), 4 * Math.sqrt((1 - 2 / Math.PI) / 1000));
      expect(counts.divergent).toBeGreaterThan(3000);
      expectClose(counts.divergent / 30_000, diagnostics.divergence);
    }
    wall.dispose();
  });
});

test('riemannianHmc rejects paths whose sweeps do not converge', () => {
  const sampler = riemannianHmc(halfSquare, {
    metric: growingMetric,
    stepSize: 1,
    sweeps: 1,
    tolerance: 1e-6,
  });
  expect(run(sampler, tf.ones([10, 2]), 3).counts).toEqual({ accepted: 0, divergent: 30 });
});

test('parallelTempering weighs modes at ±6 of different widths, and tunes each level', () => {
  const mode = (x, centre, width, weight) =>
    tf.sub(Math.log(weight / width), halfSquare(tf.div(tf.sub(x, centre), width)));
  const energy = (x) => tf.neg(tf.logSumExp(tf.stack([mode(x, -6, 0.3, 0.2), mode(x, 6, 0.6, 0.8)]), 0));
  const { samples, diagnostics, tuned } = run(parallelTempering(energy), tf.fill([1000, 1], -6), 50, {
    warmup: 350,
  });
  expectClose(tf.mean(tf.cast(tf.greater(samples, 0), 'float32')), 0.8, 4 * Math.sqrt(0.16 / 1000));
  expectClose([diagnostics.acceptance, diagnostics['level.7.acceptance']], [0.574, 0.574], 0.03);
  expect(tuned['level.7.stepSize']).toBeGreaterThan(30 * tuned['level.0.stepSize']);
  // For a Gaussian in one dimension, temperatures in the ratio 2 swap at the rate (4/π) arctan √½.
  expectClose(diagnostics['swap.0.acceptance'], (4 / Math.PI) * Math.atan(Math.SQRT1_2), 0.05);
});
