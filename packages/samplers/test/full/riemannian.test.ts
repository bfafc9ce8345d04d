import * as tf from '@tensorflow/tfjs-core';
import { expectClose } from '@thalweg/contracts';
import { init, key, normal, valueAndGrad } from '@thalweg/tensor';
import { expect, test } from 'vitest';
import { riemannianHmc } from '../../src/index.js';
import { metricAt } from '../../src/metric.js';
import { correlated, denseMetric, halfSquare, momentError, run } from '../support/targets.js';

await init({ threads: 1 });

test('the kinetic energy of a dense metric, and its slopes, are those of the closed form', () => {
  const dot = (a, b) => tf.sum(tf.mul(a, b), 1);
  // By Sherman–Morrison, for G = I + x xᵀ/4.
  const exact = ({ x, p }) => {
    const determinant = tf.add(1, tf.div(dot(x, x), 4));
    const form = tf.sub(dot(p, p), tf.div(tf.square(dot(x, p)), tf.mul(4, determinant)));
    return tf.mul(0.5, tf.add(form, tf.log(determinant)));
  };
  const at = { x: normal(key(0), [5, 4]), p: normal(key(1), [5, 4]) };
  expectClose(
    valueAndGrad(({ x, p }) => metricAt('test', denseMetric, x).kinetic(p))(at),
    valueAndGrad(exact)(at),
  );
});

test('a dense metric recovers the moments of a correlated Gaussian', () => {
  const target = correlated([1, -0.5], [1, 0.7], 0.8);
  const sampler = riemannianHmc(target.energy, { metric: denseMetric, stepSize: 0.4, leapfrogSteps: 2 });
  expect(momentError(run(sampler, tf.zeros([3000, 2]), 50).samples, target)).toBeLessThan(4);
});

test('a metric that stops being positive definite is a wall, and a start beyond it is refused', () => {
  const metric = (x) => tf.expandDims(tf.sub(1, tf.square(x)), 2);
  const sampler = riemannianHmc(halfSquare, { metric, stepSize: 0.5, leapfrogSteps: 2 });
  const { samples, counts } = run(sampler, tf.zeros([100, 1]), 10);
  expect(tf.max(tf.abs(samples)).arraySync()).toBeLessThan(1);
  expect(Math.min(counts.divergent, counts.accepted)).toBeGreaterThan(0);
  expect(() => run(sampler, tf.tensor([[0], [2]]), 1)).toThrow('metric of chain 1 is not positive definite');
});
