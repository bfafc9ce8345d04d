import * as tf from '@tensorflow/tfjs-core';
import { assignParameters } from '@thalweg/layers';
import { foldIn, key, normal } from '@thalweg/tensor';
import { expect } from 'vitest';
import { rbm } from '../src/index.js';

export const values = (x) => Array.from(x.dataSync());
export const total = (xs) => xs.reduce((a, b) => a + b, 0);
export const logSumExp = (xs) => {
  const most = xs.reduce((a, b) => Math.max(a, b));
  return most + Math.log(total(xs.map((x) => Math.exp(x - most))));
};

export function expectNear(actual, expected, tolerance) {
  const [got, wanted] = [actual, expected].map((x) => (x instanceof tf.Tensor ? values(x) : [x].flat(2)));
  expect(got).toHaveLength(wanted.length);
  expect(Math.max(...got.map((x, i) => Math.abs(x - wanted[i])))).toBeLessThanOrEqual(tolerance);
}

/** Every row of `size` bits, in the order of counting. */
export const bitRows = (size) =>
  Array.from({ length: 2 ** size }, (_, i) =>
    Array.from({ length: size }, (_, j) => (i >> (size - 1 - j)) & 1),
  );

export function machineWith(weight, visibleBias, hiddenBias, options = {}) {
  const machine = rbm({ key: key(0), visible: visibleBias.length, hidden: hiddenBias.length, ...options });
  tf.tidy(() => {
    const given = Object.entries({ weight, visibleBias, hiddenBias });
    assignParameters(machine, Object.fromEntries(given.map(([name, x]) => [name, tf.tensor(x)])));
  });
  return machine;
}

/** A machine whose weights and biases are all normal draws. */
export function randomMachine(visible, hidden, scale = 1, seed = 1) {
  const machine = rbm({ key: key(seed), visible, hidden, weightScale: scale });
  for (const [i, bias] of [machine.parameters.visibleBias, machine.parameters.hiddenBias].entries())
    tf.tidy(() => bias.assign(tf.mul(0.5, normal(foldIn(key(seed), i), bias.shape))));
  return machine;
}

/** The joint distribution of a binary machine in float64, from the definition of its energy alone. */
export function enumerate({ parameters }, temperature = 1) {
  const [W, a, b] = ['weight', 'visibleBias', 'hiddenBias'].map((name) => parameters[name].arraySync());
  const dot = (x, y) => total(x.map((value, i) => value * y[i]));
  const [vs, hs] = [bitRows(a.length), bitRows(b.length)];
  const energies = vs.map((v) =>
    hs.map(
      (h) =>
        -dot(a, v) -
        dot(b, h) -
        dot(
          v,
          W.map((row) => dot(row, h)),
        ),
    ),
  );
  const logZ = logSumExp(energies.flat().map((energy) => -energy / temperature));
  const joint = energies.map((row) => row.map((energy) => Math.exp(-energy / temperature - logZ)));
  return { vs, hs, energies, logZ, joint, marginal: joint.map(total) };
}

/** Pearson's statistic of rows of bits against their chances, in standard deviations above its mean. */
export function misfit(rows, chances) {
  const counts = chances.map(() => 0);
  for (const row of rows.arraySync()) counts[row.reduce((index, bit) => 2 * index + bit, 0)]++;
  const n = rows.shape[0];
  const freedom = chances.length - 1;
  return (
    (total(chances.map((p, i) => (counts[i] - n * p) ** 2 / (n * p))) - freedom) / Math.sqrt(2 * freedom)
  );
}

/** The 14 images of 3 × 3 bars and stripes. */
export const barsAndStripes = bitRows(9).filter(
  (x) => x.every((bit, i) => bit === x[i % 3]) || x.every((bit, i) => bit === x[i - (i % 3)]),
);
