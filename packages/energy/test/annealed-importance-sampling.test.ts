import * as tf from '@tensorflow/tfjs-core';
import { estimateFromWeights } from '@thalweg/core/internal';
import { langevin, mala } from '@thalweg/samplers';
import { init, key, normal } from '@thalweg/tensor';
import { beforeAll, describe, expect, test } from 'vitest';
import { annealedImportanceSampling } from '../src/index.js';

beforeAll(() => init({ threads: 1 }));

const axes = (x) => [...x.shape.keys()].slice(1);
const squares = (x) => tf.sum(tf.square(x), axes(x));
const standard = (...event) => ({
  generate: (source, count) => normal(source, [count, ...event]),
  logProb: (x) => tf.sub(tf.mul(-0.5, squares(x)), ((x.size / x.shape[0]) * Math.log(2 * Math.PI)) / 2),
});
/** N(1, 0.3²) in each coordinate, without its constant. */
const narrow = (x) => tf.div(squares(tf.sub(x, 1)), 2 * 0.3 ** 2);
const logZOfNarrow = (size) => size * Math.log(0.3 * Math.sqrt(2 * Math.PI));
const sampler = (energy) => mala(energy, { stepSize: 0.08 });
const options = { key: key(0), base: standard(2), sampler, steps: 60, chains: 64 };

describe('annealedImportanceSampling', () => {
  test('finds a Gaussian with a matrix event, tuning a step that starts far too long', async () => {
    const before = tf.memory().numTensors;
    const reports = [];
    const { logZ, error, isReliable } = await annealedImportanceSampling(narrow, {
      key: key(0),
      base: standard(2, 4),
      sampler: (energy) => mala(energy, { stepSize: 20 }),
      adapt: true,
      steps: 620,
      onProgress: ({ done }) => reports.push(done),
    });
    expect(Math.abs(logZ - logZOfNarrow(8))).toBeLessThan(4 * error);
    expect(error).toBeLessThan(0.08);
    expect(isReliable).toBe(true);
    expect(reports.slice(-2)).toEqual([600, 620]);
    expect(tf.memory().numTensors).toBe(before);
  });

  test('its error bar is the scatter of independent estimates', async () => {
    const [runs, chains] = [200, 100];
    const all = { ...options, chains: runs * chains };
    const { logWeights } = await annealedImportanceSampling(narrow, all);
    const scores = Array.from({ length: runs }, (_, run) => {
      const { logZ, error } = estimateFromWeights(logWeights.subarray(run * chains, (run + 1) * chains));
      return (logZ - logZOfNarrow(2)) / error;
    });
    expect(Math.hypot(...scores) / Math.sqrt(runs)).toBeGreaterThan(0.85);
    expect(Math.hypot(...scores) / Math.sqrt(runs)).toBeLessThan(1.2);
    expect(scores.filter((z) => Math.abs(z) < 2).length / runs).toBeGreaterThan(0.9);
  });

  test('weighs modes that the sampler cannot cross between, and a region without mass', async () => {
    const well = (x, centre) => tf.mul(-12.5, squares(tf.sub(x, centre)));
    const twoModes = (x) =>
      tf.neg(tf.logSumExp(tf.stack([well(x, -1), tf.add(Math.log(3), well(x, 1))], 1), 1));
    const half = (x) => tf.where(tf.greater(tf.sum(x, 1), 0), tf.mul(0.5, squares(x)), Infinity);
    for (const [energy, z] of [
      [twoModes, 4 * 0.2],
      [half, 0.5],
    ]) {
      const base = standard(1);
      const { logZ, error } = await annealedImportanceSampling(energy, { ...options, base, chains: 1000 });
      expect(Math.abs(logZ - Math.log(z * Math.sqrt(2 * Math.PI)))).toBeLessThan(4 * error);
      expect(error).toBeLessThan(0.04);
    }
  });

  test('says when too few chains count', async () => {
    const hasty = { ...options, base: standard(16), steps: 3, chains: 256 };
    expect((await annealedImportanceSampling(narrow, hasty)).isReliable).toBe(false);
  });

  test('refuses bad input, tells of divergence, and can be stopped, all without a leak', async () => {
    const before = tf.memory().numTensors;
    const stop = new AbortController();
    for (const [change, message] of [
      [{ chains: 1 }, /2 chains or more/],
      [{ temperatures: 5 }, /no option "temperatures"/],
      [{ beta: (step) => step / 100 }, /beta must rise.*0.6 at step 60/],
      [{ base: {} }, /base.generate must be a function/],
      [{ sampler: () => ({}) }, /sampler\(energy\).step must be a function/],
      [{ sampler: (energy) => langevin(energy, { stepSize: 50 }) }, /by step 50 of 60/],
      [{ signal: stop.signal, onProgress: () => stop.abort(new Error('stopped')) }, /stopped/],
    ])
      await expect(annealedImportanceSampling(narrow, { ...options, ...change })).rejects.toThrow(message);
    expect(tf.memory().numTensors).toBe(before);
  });
});
