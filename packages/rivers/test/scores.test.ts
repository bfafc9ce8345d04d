import * as tf from '@tensorflow/tfjs-core';
import { grad, init } from '@thalweg/tensor';
import { beforeAll, expect, test } from 'vitest';
import { gaugeLoss, gaugeScores, hydrograph } from '../src/index.js';
import fixture from './fixtures/scores.json';

beforeAll(() => init({ threads: 1 }));

const cases = fixture.map((one) => ({ ...one, observed: one.observed.map((value) => value ?? Number.NaN) }));

test.each(cases)("the scores are hydroeval's (%#)", ({ simulated, observed, scores }) => {
  const ours = gaugeScores(simulated, observed);
  for (const [name, value] of Object.entries(scores)) expect(ours[name] / value).toBeCloseTo(1, 10);
});

test('the bias is in the units of the series, over the observed steps', () => {
  expect(gaugeScores([2, 100, 6], [1, Number.NaN, 3])).toMatchObject({
    count: 2,
    bias: 2,
    percentBias: -100,
  });
  expect(() => gaugeScores([1], [1, 2])).toThrow(/lengths 1 and 2/);
});

test.each(['nse', 'kge'])('the loss is the mean of 1 − %s, without gaps and idle gauges', (score) => {
  const idle = [0.1, Number.NaN].map((value) => ({
    simulated: cases[0].simulated,
    observed: Array(16).fill(value),
  }));
  tf.tidy(() => {
    const [simulated, observed] = ['simulated', 'observed'].map((name) =>
      tf.tensor([...cases, ...idle].map((one) => one[name])),
    );
    const loss = (at) => gaugeLoss(at, observed, { score });
    expect(loss(simulated).arraySync()).toBeCloseTo(
      1 - cases.reduce((sum, one) => sum + one.scores[score], 0) / 3,
      4,
    );
    const counts = observed.dataSync().map((value, i) => Number(i < 48 && !Number.isNaN(value)));
    expect(
      grad(loss)(simulated)
        .dataSync()
        .map((slope) => Math.abs(Math.sign(slope))),
    ).toEqual(counts);
  });
});

test('a hydrograph counts in hours or days, and its title stays text', () => {
  const draw = (interval) =>
    hydrograph({ title: '<b>', interval, series: { observed: cases[1].observed } }).svg;
  expect(draw(3600)).toContain('Time (hours)');
  expect(draw(86_400)).toContain('Time (days)');
  expect(draw(3600)).not.toContain('<b>');
});
