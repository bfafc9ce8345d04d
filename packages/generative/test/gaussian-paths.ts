// Normal data, for which everything that a flow learns has a closed form.
import * as tf from '@tensorflow/tfjs-core';
import * as solvers from '@thalweg/integrators';
import { defineModule } from '@thalweg/layers';
import { expect } from 'vitest';
import {
  cosineInterpolant,
  ddim,
  defineInterpolant,
  dpmSolver,
  flowMatching,
  linearInterpolant,
  odeSampler,
  quadraticInterpolant,
  sdeSampler,
  variancePreservingInterpolant,
} from '../src/index.js';
import fixture from './fixtures/flows.json' with { type: 'json' };

export const MEAN = [1, -2];
export const DEVIATION = [0.5, 1.5];

export const PATHS = {
  linear: () => linearInterpolant(),
  quadratic: () => quadraticInterpolant(),
  cosine: () => cosineInterpolant(),
  'variance-preserving': () => variancePreservingInterpolant(),
  bridge: () => linearInterpolant({ noise: 1 }),
  own: () =>
    defineInterpolant({
      alpha: (t) => tf.mul(t, tf.sub(2, t)),
      sigma: (t) => tf.mul(2, tf.sub(1, tf.square(t))),
    }),
};

export const SAMPLERS = {
  dopri5: odeSampler(),
  heun: odeSampler({ solver: solvers.heun, steps: 20 }),
  ddim: ddim({ steps: 250 }),
  ancestral: ddim({ steps: 500, eta: 1 }),
  dpmSolver: dpmSolver({ steps: 50 }),
  'stochastic dpmSolver': dpmSolver({ steps: 100, eta: 1 }),
  eulerMaruyama: sdeSampler(),
  stochasticHeun: sdeSampler({ solver: solvers.stochasticHeun, steps: 100 }),
  backwardEulerMaruyama: sdeSampler({ solver: solvers.backwardEulerMaruyama }),
};

export const peerInputs = () =>
  Object.fromEntries(Object.entries(fixture.inputs).map(([name, values]) => [name, tf.tensor(values)]));

/** xₜ is normal, with mean α m and variance α²d² + s², so every expectation given xₜ is linear in it. */
export function expectations(interpolant, time, x, mean = MEAN) {
  const { alpha, spread, alphaRate, spreadRate } = interpolant.at(tf.reshape(time, [-1, 1]));
  const variance = tf.add(tf.square(tf.mul(alpha, DEVIATION)), tf.square(spread));
  const score = tf.div(tf.sub(tf.mul(alpha, mean), x), variance);
  const noise = tf.neg(tf.mul(spread, score));
  const data = tf.sub(mean, tf.mul(tf.mul(alpha, tf.square(DEVIATION)), score));
  const velocity = tf.add(tf.mul(alphaRate, data), tf.mul(spreadRate, noise));
  return { score, noise, data, velocity, v: tf.sub(tf.mul(alpha, noise), tf.mul(spread, data)) };
}

export const networkOf = (forward) => defineModule({}, forward);

/** The network that training would end with. */
export const exactNetwork = (interpolant, prediction = 'velocity') =>
  networkOf((x, { time }) => expectations(interpolant, time, x)[prediction]);

export function exactModel(path, prediction = 'velocity', options = {}) {
  const interpolant = PATHS[path]();
  return flowMatching({
    network: exactNetwork(interpolant, prediction),
    shape: [2],
    interpolant,
    prediction,
    ...options,
  });
}

/** The mean to within `tolerance` deviations, and the deviation to within that share. */
export function expectMoments(x, tolerance, mean = MEAN, deviation = DEVIATION) {
  const moments = tf.moments(x, 0);
  const [means, variances] = [moments.mean.dataSync(), moments.variance.dataSync()];
  for (const i of mean.keys()) {
    expect(Math.abs(means[i] - mean[i]) / deviation[i]).toBeLessThan(tolerance);
    expect(Math.abs(Math.sqrt(variances[i]) / deviation[i] - 1)).toBeLessThan(tolerance);
  }
}

export const fromStandard = (z) => tf.add(MEAN, tf.mul(DEVIATION, z));

export const logDensity = (z) =>
  tf.sub(tf.mul(-0.5, tf.sum(tf.square(z), 1)), Math.log(2 * Math.PI * DEVIATION[0] * DEVIATION[1]));
