// Each objective fits a Gaussian with a full covariance to draws from a known one.
import * as tf from '@tensorflow/tfjs-core';
import { expectClose } from '@thalweg/contracts';
import { mala } from '@thalweg/samplers';
import { init, key, solve } from '@thalweg/tensor';
import { adam, createTrainer } from '@thalweg/train';
import { test } from 'vitest';
import {
  contrastiveDivergence,
  denoisingScoreMatching,
  exactScoreMatching,
  gaussian,
  noiseContrastiveEstimation,
  slicedScoreMatching,
} from '../src/index.js';

await init({ threads: 1 });

const STEPS = 250;
const mean = [1, -0.5];
const covariance = [
  [1, 0.4],
  [0.4, 0.5],
];
const truth = gaussian({ mean, covariance });

/** Trains the precision A Aᵀ and the mean, on new draws at each step. It gives the covariance, the mean and c. */
function recover(makeObjective) {
  const parameters = {
    center: tf.variable(tf.zeros([2])),
    root: tf.variable(tf.eye(2)),
    logNormalizer: tf.variable(tf.scalar(0)),
  };
  const { center, root, logNormalizer } = parameters;
  const energy = (x) => tf.mul(0.5, tf.sum(tf.square(tf.matMul(tf.sub(x, center), root)), -1));
  const optimizer = adam({ learningRate: (step) => 0.08 * (1 - step / STEPS) ** 2 });
  using trainer = createTrainer({
    parameters,
    objective: makeObjective(energy, parameters),
    optimizer,
    key: key(0),
  });
  const batches = tf.split(truth.generate(key(1), 512 * STEPS), STEPS);
  for (const batch of batches) trainer.step(batch);
  const found = tf.tidy(() =>
    [solve(tf.matMul(root, root, false, true), tf.eye(2)), center, logNormalizer].map((x) => x.arraySync()),
  );
  tf.dispose([batches, parameters]);
  return found;
}

const contrastive = (options) => (energy) =>
  contrastiveDivergence(energy, { sampler: mala(energy, { stepSize: 0.2 }), regularization: 0, ...options });

/** E(x, σ) of the model blurred by σ. With P = A Aᵀ in two dimensions, (P⁻¹ + σ²)⁻¹ = (P + σ² |P|) / |1 + σ² P|. */
const blurred =
  (energy, { center, root }) =>
  (x, sigma) => {
    const [a, b, c, d] = tf.unstack(tf.reshape(root, [4]));
    const variance = tf.square(sigma);
    const shift = tf.mul(variance, tf.square(tf.sub(tf.mul(a, d), tf.mul(b, c))));
    const isotropic = tf.mul(0.5, tf.sum(tf.square(tf.sub(x, center)), -1));
    const determinant = tf.add(1, tf.mul(variance, tf.add(tf.sum(tf.square(root)), shift)));
    return tf.div(tf.add(energy(x), tf.mul(shift, isotropic)), determinant);
  };

test.each([
  ['contrastive divergence', contrastive({})],
  [
    'a replay buffer with restarts',
    contrastive({ persistent: true, bufferSize: 1500, warmup: 10, steps: 20 }),
  ],
  ['exact score matching', (energy) => exactScoreMatching(energy)],
  ['sliced score matching', (energy) => slicedScoreMatching(energy)],
  [
    'denoising at many levels',
    (...model) => denoisingScoreMatching(blurred(...model), { noiseScale: [0.3, 0.6, 1] }),
  ],
])('%s recovers the covariance and the mean', (_, makeObjective) => {
  expectClose(recover(makeObjective).slice(0, 2), [covariance, mean], 0.05);
});

test('denoising at one level recovers the Gaussian with σ² added', () => {
  const found = recover((energy) => denoisingScoreMatching(energy, { noiseScale: 0.5 }));
  expectClose(found.slice(0, 2), [[1.25, 0.4, 0.4, 0.75], mean], 0.05);
});

test('noise-contrastive estimation recovers log Z as well', () => {
  const noise = gaussian({
    mean: [0, 0],
    covariance: [
      [2, 0],
      [0, 2],
    ],
  });
  const found = recover((energy, { logNormalizer }) =>
    noiseContrastiveEstimation(energy, { noise, noiseRatio: 2, logNormalizer }),
  );
  expectClose(found, [covariance, mean, Math.log(2 * Math.PI * Math.sqrt(0.34))], 0.05);
});
