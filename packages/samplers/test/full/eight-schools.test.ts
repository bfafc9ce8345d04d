// The data are Rubin's (1981), and the reference draws are those of posteriordb.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as tf from '@tensorflow/tfjs-core';
import { init, key, normal } from '@thalweg/tensor';
import { expect, test } from 'vitest';
import { nuts, sample, summarize } from '../../src/index.js';

await init({ threads: 1 });

const read = (name) => readFileSync(join(process.env.THALWEG_DATA_DIR, 'posteriordb', name), 'utf8');
const { y, sigma } = JSON.parse(read('eight_schools.json'));
const reference = read('draws_summary.csv')
  .trim()
  .split('\n')
  .slice(1)
  .map((line) => line.split(','));

function parameters(x) {
  const [z, mu, logTau] = tf.split(x, [8, 1, 1], x.rank - 1);
  const tau = tf.exp(logTau);
  return { z, mu, logTau, tau, theta: tf.add(mu, tf.mul(tau, z)) };
}

/** y ~ N(θ, σ), θ = μ + τz, z ~ N(0, 1), μ ~ N(0, 5), τ ~ half-Cauchy(5). */
function energy(x) {
  const { z, mu, logTau, tau, theta } = parameters(x);
  const squares = tf.square(tf.concat([z, tf.div(mu, 5), tf.div(tf.sub(y, theta), sigma)], 1));
  return tf.add(
    tf.mul(0.5, tf.sum(squares, 1)),
    tf.sum(tf.sub(tf.log1p(tf.square(tf.div(tau, 5))), logTau), 1),
  );
}

const sampler = nuts(energy);

test.each([0, 1, 2])('NUTS with its default warm-up reproduces eight schools (seed %i)', (seed) => {
  const initial = normal(key(100 + seed), [4, 10]);
  const { trajectory, counts } = sample(sampler, { key: key(seed), initial, steps: 1000, trajectory: true });
  const { theta, mu, tau } = parameters(trajectory);
  const summary = summarize(tf.concat([theta, mu, tau], 2));
  expect(reference).toHaveLength(10);
  for (const [i, [name, draws, mean, deviation]] of reference.entries()) {
    const error = Math.hypot(summary[i].mcse, deviation / Math.sqrt(draws));
    expect(Math.abs(summary[i].mean - mean) / error, name).toBeLessThan(4);
    expect(summary[i].rHat, name).toBeLessThan(1.01);
    expect(summary[i].bulkEss, name).toBeGreaterThan(1000);
  }
  expect(counts.divergent).toBeLessThan(20);
});
