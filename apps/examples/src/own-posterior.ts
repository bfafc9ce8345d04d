// A Bayesian regression, sampled by NUTS. The energy is minus the log-posterior, with a row for each chain.
import * as tf from '@tensorflow/tfjs-core';
import { nuts, sample, summarize } from '@thalweg/samplers';
import { init, key, normal } from '@thalweg/tensor';

await init();

// Made-up data: y = 1 + 2x, with noise of deviation 0.5.
const x = tf.linspace(-2, 2, 400);
const y = tf.add(tf.add(1, tf.mul(2, x)), tf.mul(0.5, normal(key(0), x.shape)));

/** y ~ N(a + bx, σ), with a and b from N(0, 10), and σ from Exponential(1). A row is a, b and log σ. */
function logPosterior(rows: tf.Tensor): tf.Tensor {
  const [a, b, logSigma] = tf.split(rows, 3, 1);
  const sigma = tf.exp(logSigma);
  const residuals = tf.div(tf.sub(y, tf.add(a, tf.mul(b, x))), sigma);
  const likelihood = tf.sub(tf.mul(-0.5, tf.square(residuals)), logSigma);
  const prior = tf.neg(tf.add(tf.div(tf.add(tf.square(a), tf.square(b)), 200), sigma));
  // The chains move in log σ, which adds log |dσ/d log σ| = log σ.
  return tf.add(tf.sum(likelihood, 1), tf.sum(tf.add(prior, logSigma), 1));
}

const sampler = nuts((rows) => tf.neg(logPosterior(rows)));
const initial = normal(key(1), [4, 3]);
const { trajectory, counts } = sample(sampler, { key: key(2), initial, steps: 1000, trajectory: true });

const [line, logSigma] = tf.split(trajectory, [2, 1], 2);
const draws = tf.concat([line, tf.exp(logSigma)], 2);
for (const { name, mean, deviation, bulkEss, rHat } of summarize(draws, { names: ['a', 'b', 'sigma'] })) {
  const checks = `ESS ${bulkEss.toFixed(0)}, R-hat ${rHat.toFixed(3)}`;
  console.log(`${name} = ${mean.toFixed(2)} ± ${deviation.toFixed(2)} (${checks})`);
}
console.log(`Divergent transitions: ${counts.divergent}`);
