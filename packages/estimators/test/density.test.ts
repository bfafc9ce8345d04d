import * as tf from '@tensorflow/tfjs-core';
import { init, key } from '@thalweg/tensor';
import { beforeAll, describe, expect, test } from 'vitest';
import { fit, load, type Model } from '../src/index.js';
import { component } from '../src/mixture/component.js';
import { mixtureLogDensity } from '../src/mixture/mixture.js';
import { mixtureProposal } from '../src/mixture/proposal.js';
import { flat, mean, noise, quick, ring, tableOf, valuesOf } from './support.js';

beforeAll(() => init({ threads: 1 }));

describe('a ring, under a mixture too small for it', () => {
  const cells = 200;
  const centre = (cell: number) => -4 + ((cell + 0.5) * 8) / cells;
  const x = Array.from({ length: cells ** 2 }, (_, at) => centre(at % cells));
  const y = x.map((_, at) => centre(Math.floor(at / cells)));
  let model: Model;
  let masses: Float64Array;
  beforeAll(async () => {
    const settings = { model: { components: 3, hiddenDims: [32, 32] }, training: { steps: 250 } };
    ({ model } = await fit(ring(0, 1500), { settings }));
    masses = (await model.score(tableOf({ x, y }))).map((log) => Math.exp(log) * (8 / cells) ** 2);
  });

  test('the network comes close to the true entropy', async () => {
    expect(model.summary.validationGain).toBeGreaterThan(0.2);
    const entropy = Math.log(2 * Math.PI) + 0.5 * Math.log(2 * Math.PI * Math.E * 0.01);
    expect(mean(await model.score(ring(10, 3000)))).toBeGreaterThan(-entropy - 0.15);
  });

  test('the density integrates to 1', () => {
    expect(model.summary.logZError).toBeLessThan(0.005);
    expect(Math.abs(mean(masses) * masses.length - 1)).toBeLessThan(4 * model.summary.logZError);
  });

  test('samples pass a chi-squared test against the score', async () => {
    const bin = (v: number) => Math.max(0, Math.min(5, Math.floor((v + 1.2) / 0.4)));
    const count = 10_000;
    const [expected, seen] = [new Float64Array(36), new Float64Array(36)];
    for (const [at, mass] of masses.entries()) expected[6 * bin(x[at]) + bin(y[at])] += mass * count;
    const drawn = await model.sample(count);
    const ys = valuesOf(drawn, 1);
    for (const [i, v] of valuesOf(drawn, 0).entries()) seen[6 * bin(v) + bin(ys[i])]++;
    // The 99.9th percentile, with 35 degrees of freedom.
    expect(expected.reduce((total, e, i) => total + (seen[i] - e) ** 2 / e, 0)).toBeLessThan(66.6);
  });

  test('a loaded model is the same model', async () => {
    const loaded = await load(model.save());
    expect(loaded.save()).toEqual(model.save());
    expect(await loaded.score(ring(5, 50))).toEqual(await model.score(ring(5, 50)));
    expect(await loaded.sample(50, { seed: 3 })).toEqual(await model.sample(50, { seed: 3 }));
    expect(await loaded.sample(50, { seed: 4 })).not.toEqual(await model.sample(50, { seed: 3 }));
  });

  test('far outliers get a very low finite score', async () => {
    const scores = await model.score(tableOf({ x: [100, 1e30, 1.7e308], y: [0, -1e30, -1.7e308] }));
    expect([...scores].map((log) => Number.isFinite(log) && log < -1000)).toEqual([true, true, true]);
  });
});

test('far modes keep their weights', async () => {
  const x = noise(1, 1000).map((e, i) => e + (i % 10 === 0 ? 100 : 0));
  const { model } = await fit(tableOf({ x }), { settings: { training: { steps: 50 } } });
  const share = mean(valuesOf(await model.sample(10_000), 0).map((v) => Number(v > 50)));
  expect(Math.abs(share - 0.1)).toBeLessThan(0.015);
});

test('a change of units shifts the log density by the log of the factor', async () => {
  const [x, y] = [noise(1, 200), flat(2, 200)];
  const scored = async (factor: number, offset: number) => {
    const table = tableOf({ x: x.map((v) => v * factor + offset), y });
    return (await fit(table, { settings: quick })).model.score(table);
  };
  const plain = await scored(1, 0);
  for (const [factor, offset] of [
    [1e-9, 0],
    [1e200, 0],
    [1, 1e12],
  ]) {
    const moved = await scored(factor, offset);
    expect(Math.max(...moved.map((log, i) => Math.abs(log + Math.log(factor) - plain[i])))).toBeLessThan(
      0.01,
    );
  }
});

test('the mixture on tensors has the density and moments of the one in float64', () => {
  const mixture = [
    component(0.25, Float64Array.of(2, 0), Float64Array.of(1, 0, 0.8, 0.5)),
    component(0.75, Float64Array.of(-1, 1), Float64Array.of(0.5, 0, -1, 1)),
  ];
  const proposal = mixtureProposal(mixture);
  const drawn = proposal.generate(key(0), 20_000);
  const values = Float64Array.from(drawn.dataSync());
  const exact = mixtureLogDensity(mixture, { count: 20_000, width: 2, values });
  expect(
    mean(
      proposal
        .logProb(drawn)
        .dataSync()
        .map((log, i) => Math.abs(log - exact[i])),
    ),
  ).toBeLessThan(1e-5);
  expect(tf.mean(tf.prod(drawn, 1)).dataSync()[0]).toBeCloseTo(0.25 * 0.8 + 0.75 * -1.5, 1);
});
