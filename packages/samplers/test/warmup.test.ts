import * as tf from '@tensorflow/tfjs-core';
import { expectClose, expectNoLeak } from '@thalweg/contracts';
import { init, key, normal } from '@thalweg/tensor';
import { expect, test } from 'vitest';
import { bulkEss, hmc, mala, nuts, randomWalk } from '../src/index.js';
import { windowEdges } from '../src/tuning/windows.js';
import { correlated, halfSquare, run } from './support/targets.js';

await init({ threads: 1 });

const ratios = (actual, expected) => tf.div(actual, expected);

test.each([
  [1000, [75, 100, 150, 250, 450, 950]],
  [150, [75, 100]],
  [100, [15, 67]],
])('the windows of a warm-up of %i', (length, edges) => {
  expect(windowEdges(length)).toEqual(edges);
});

test('nuts warms up unasked, and finds variances that are seven orders apart', () => {
  const target = correlated([100, 0], [30, 0.01], 0.5);
  const { tuned, diagnostics } = run(nuts(target.energy), tf.zeros([4, 2]), 100);
  expectClose(ratios(tuned.inverseMass, [900, 1e-4]), [1, 1], 0.25);
  expectClose(diagnostics.acceptance, 0.8, 0.07);
  expect(diagnostics.depth).toBeLessThan(5);
});

test.each([
  ['hmc', hmc, 0.8],
  ['mala', mala, 0.574],
  ['randomWalk', randomWalk, 0.234],
])('%s finds a dense mass, which another sampler can take', (_, make, acceptance) => {
  const target = correlated([100, 0], [10, 0.1], 0.95);
  const initial = tf.add(tf.zeros([32, 2]), target.mean);
  const first = run(make(target.energy, { adaptMass: 'dense' }), initial, 100, { warmup: 1500 });
  expectClose(ratios(first.tuned.inverseMass, target.covariance), [1, 1, 1, 1], 0.15);
  expectClose(first.diagnostics.acceptance, acceptance, 0.05);
  const second = run(make(target.energy, first.tuned), first.samples, 100);
  expect(second.diagnostics.acceptance).toBeGreaterThan(acceptance - 0.15);
});

test('a mass that is given stays, though its tensor is disposed', () => {
  const inverseMass = tf.tensor([4, 9]);
  const sampler = hmc(halfSquare, { inverseMass });
  inverseMass.dispose();
  expect(run(sampler, tf.zeros([4, 2]), 0, { warmup: 60 }).tuned.inverseMass).toEqual([4, 9]);
});

test('a tuned hmc does not come back to where it began', () => {
  // Ten steps of 2 sin(π/10) make one turn exactly. So short a warm-up hardly changes them.
  const options = { stepSize: 2 * Math.sin(Math.PI / 10), targetAcceptance: 0.9999 };
  const size = (jitter) => {
    const sampler = hmc(halfSquare, { ...options, jitter });
    return bulkEss(run(sampler, normal(key(1), [4, 1]), 200, { warmup: 1, trajectory: true }).trajectory)[0];
  };
  expect(size(0)).toBeLessThan(20);
  expect(size(undefined)).toBeGreaterThan(100);
});

test('chains that cannot move keep their mass, and nothing leaks', () => {
  const pinned = (x) => tf.add(halfSquare(x), tf.where(tf.equal(tf.sum(x, 1), 0), 0, Infinity));
  const initial = tf.zeros([2, 1]);
  for (const adaptMass of ['diagonal', 'dense']) {
    expectNoLeak(() => {
      const result = run(randomWalk(pinned, { adaptMass }), initial, 1, { warmup: 40 });
      expect(result.tuned.inverseMass.flat()).toEqual([1]);
      return result;
    });
  }
});
