import * as tf from '@tensorflow/tfjs-core';
import { expectClose, expectNoLeak } from '@thalweg/contracts';
import { linearRamp } from '@thalweg/schedulers';
import { init, key, normal } from '@thalweg/tensor';
import { adam } from '@thalweg/train';
import { describe, expect, test } from 'vitest';
import {
  dataChains,
  fitLogisticRegression,
  fitRbm,
  gaussianUnits,
  labeledRbm,
  rescaleScores,
  rocAuc,
  scoreRange,
} from '../src/index.js';
import { boltzmannWeight, hot, randomized, states, total, valuesOf } from './belief-support.js';
import peer from './fixtures/labels.json' with { type: 'json' };

await init();

const normalized = (weights) => weights.map((weight) => weight / total(weights));

describe('labeledRbm', () => {
  test('p(label | x) is the sum over all hidden states', () => {
    using machine = randomized(labeledRbm({ key: key(0), visible: 3, hidden: 4, classes: 3 }));
    const p = valuesOf(machine);
    const expected = states(3).map((x) =>
      normalized(
        [0, 1, 2].map((y) => total(states(4), (h) => boltzmannWeight(p, '', [...x, ...hot(y, 3)], h))),
      ),
    );
    const rows = tf.tensor2d(states(3));
    expectClose(machine.labelProbabilities(rows), expected);
    expectNoLeak(() => machine.labelProbabilities(rows));
    expectNoLeak(() => machine.join(rows, [0, 1, 2, 0, 1, 2, 0, 1]));
  });

  test('with Gaussian features, it is the ratio of the joint densities', () => {
    const visible = gaussianUnits(2, { learnDeviation: true });
    using machine = randomized(labeledRbm({ key: key(0), visible, hidden: 3, classes: 2 }));
    const x = normal(key(1), [1, 2]);
    const weights = [0, 1].map((y) =>
      total(states(3), (h) =>
        Math.exp(-machine.energy(machine.join(x, [y]), tf.tensor2d([h])).dataSync()[0]),
      ),
    );
    expectClose(machine.labelProbabilities(x), normalized(weights), 1e-4);
  });

  test('fitRbm teaches it exclusive or', async () => {
    const [data, labels] = [states(2), [0, 1, 1, 0]];
    using machine = labeledRbm({ key: key(0), visible: 2, hidden: 8, classes: 2, weightScale: 0.5, data });
    const joint = machine.join(data, labels);
    const optimizer = adam({ learningRate: linearRamp({ from: 0.1, to: 0, steps: 400 }) });
    await fitRbm(machine, tf.tile(joint, [16, 1]), {
      key: key(1),
      epochs: 400,
      batchSize: 64,
      optimizer,
      sampler: dataChains({ steps: 5 }),
    });
    expect(tf.argMax(machine.labelLogits(tf.tensor2d(data)), 1).arraySync()).toEqual(labels);
  });

  test('refuses labels that are no classes', () => {
    using machine = labeledRbm({ key: key(0), visible: 1, hidden: 1, classes: 2 });
    expect(() => machine.join([[0], [1]], [0, 2])).toThrow('from 0 to 1, got 2 in row 1');
    expect(() => machine.join([[0], [1]], [0])).toThrow('expected 2 labels');
    expect(() => machine.join([[16]], [0])).toThrow('Scale the data');
    expect(() => labeledRbm({ key: key(0), visible: 1, hidden: 1, classes: 1 })).toThrow('from 2 to');
  });
});

describe('fitLogisticRegression', () => {
  test("gives scikit-learn's probabilities, and leaks nothing", async () => {
    const before = tf.memory().numTensors;
    const model = await fitLogisticRegression(peer.features, peer.labels);
    tf.tidy(() =>
      expectClose(model.labelProbabilities(tf.tensor2d(peer.features)), peer.probabilities, 2e-3),
    );
    model.dispose();
    const stopped = fitLogisticRegression(peer.features, peer.labels, { signal: AbortSignal.abort() });
    await expect(stopped).rejects.toThrow('abort');
    expect(tf.memory().numTensors).toBe(before);
  });

  test('refuses one class, and gaps', async () => {
    await expect(fitLogisticRegression([[0], [1]], [1, 1])).rejects.toThrow('two classes');
    await expect(fitLogisticRegression([[0], [Number.NaN]], [0, 1])).rejects.toThrow('row 1');
  });
});

describe('rocAuc', () => {
  test("is scikit-learn's, with ties and with several classes", () => {
    expect(rocAuc(peer.probabilities, peer.labels)).toBeCloseTo(peer.macroAuc, 12);
    const isFirst = peer.labels.map((label) => Number(label === 0));
    expect(rocAuc(peer.tiedScores, isFirst)).toBeCloseTo(peer.tiedAuc, 12);
  });

  test('passes over a class with no row, and refuses what has no area', () => {
    expect(
      rocAuc(
        [
          [0.6, 0.1, 0.3],
          [0.1, 0.6, 0.3],
        ],
        [0, 1],
      ),
    ).toBe(1);
    expect(() => rocAuc([0.1, 0.2], [1, 1])).toThrow('two classes');
    expect(() => rocAuc([0.1, Number.NaN], [0, 1])).toThrow('row 1');
  });
});

test('rescaleScores stretches each class over [0, 1], and holds new rows to that', () => {
  const range = scoreRange([
    [0.4, 0.5],
    [0.6, 0.5],
  ]);
  expectClose(
    rescaleScores(
      [
        [0.45, 0.5],
        [0.7, 0.2],
        [0.1, 0.5],
      ],
      range,
    ),
    [
      [0.25, 0.5],
      [1, 0.2],
      [0, 0.5],
    ],
  );
  expect(() => rescaleScores([[1, 2, 3]], range)).toThrow('each of 3 classes');
});
