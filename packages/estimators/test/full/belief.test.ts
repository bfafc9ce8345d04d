import { join } from 'node:path';
import * as tf from '@tensorflow/tfjs-core';
import {
  dataChains,
  fitLogisticRegression,
  fitRbm,
  rbm,
  truncatedExponentialUnits,
} from '@thalweg/boltzmann';
import { recordsFromTable } from '@thalweg/data';
import { readTable } from '@thalweg/data/node';
import { cosineRamp } from '@thalweg/schedulers';
import { init, key } from '@thalweg/tensor';
import { adam, memoryStore } from '@thalweg/train';
import { expect, test } from 'vitest';
import { fit } from '../../src/index.js';
import { small, table } from '../belief-support.js';
import { mean, rowsOf } from '../support.js';

await init();
const digits = await readTable(join(process.env.THALWEG_DATA_DIR, 'tables', 'digits.csv'));
/** The validation fold of the study in benchmarks/src/studies/digits.ts. */
const isHeld = (row) => Math.floor((((row * 2654435761) % 2 ** 32) * 5) / 2 ** 32) === 1;
const [seen, unseen] = [rowsOf(digits, (row) => !isHeld(row)), rowsOf(digits, isHeld)];

test('in half its usual steps, a dbn reads 96% of held-out digits, and draws the digit that it is asked for', async () => {
  const settings = { model: { annealingSteps: 10 }, training: { steps: 2000 } };
  using model = (await fit(seen, { kind: 'dbn', target: 'c65', settings })).model;
  expect((await model.evaluate(unseen)).accuracy).toBeGreaterThan(0.96);

  const real = recordsFromTable(unseen).map(Object.values);
  const distance = (a, b) => a.slice(0, 64).reduce((total, x, j) => total + (x - b[j]) ** 2, 0);
  const nearest = (image) =>
    real.reduce((best, row) => (distance(row, image) < distance(best, image) ? row : best));
  const sixes = recordsFromTable(await model.sample(40, { given: { c65: 6 } })).map(Object.values);
  expect(mean(sixes.map((image) => Number(nearest(image)[64] === 6)))).toBeGreaterThan(0.8);
}, 300_000);

test("logistic regression on an RBM's features reads 96% of held-out digits", async () => {
  const [train, held] = [seen, unseen].map((part) => {
    const rows = recordsFromTable(part).map(Object.values);
    return {
      pixels: tf.div(
        rows.map((row) => row.slice(0, 64)),
        16,
      ),
      labels: rows.map((row) => row[64]),
    };
  });
  using machine = rbm({
    key: key(0),
    visible: truncatedExponentialUnits(64),
    hidden: 256,
    data: train.pixels,
  });
  const optimizer = adam({ learningRate: cosineRamp({ from: 0.03, to: 0, steps: 2700 }) });
  await fitRbm(machine, train.pixels, {
    key: key(1),
    epochs: 60,
    batchSize: 32,
    sampler: dataChains(),
    optimizer,
  });
  using model = await fitLogisticRegression(machine.hiddenMean(train.pixels), train.labels, {
    l2: 1e-4,
    steps: 200,
  });
  const guesses = tf.argMax(model.forward(machine.hiddenMean(held.pixels)), 1).arraySync();
  expect(mean(guesses.map((guess, row) => Number(guess === held.labels[row])))).toBeGreaterThan(0.96);
}, 300_000);

test('a dbn resumes from within any phase, and from its end, to the same bytes', async () => {
  const options = { kind: 'dbn', settings: small() };
  const before = tf.memory().numTensors;
  const whole = await fit(table, options);
  expect(whole.history.map(({ phase }) => phase).join('')).toBe('111222333333');

  const checkpoints = memoryStore();
  for (const step of [2, 3, 8]) {
    const controller = new AbortController();
    const onProgress = ({ done }) => done === step && controller.abort();
    await expect(
      fit(table, { ...options, checkpoints, onProgress, signal: controller.signal }),
    ).rejects.toThrow('abort');
  }
  const resumed = await fit(table, { ...options, checkpoints });
  expect(resumed.model.save()).toEqual(whole.model.save());
  expect(resumed.history).toEqual(whole.history);
  const { logDensity } = await resumed.model.evaluate(table);
  expect(logDensity).toBeCloseTo(mean(await whole.model.score(table)), 8);

  const longer = await fit(table, { kind: 'dbn', settings: small({ steps: 14 }), checkpoints });
  expect(longer.history.map(({ phase }) => phase).join('')).toBe('11122233333333');
  for (const { model } of [whole, resumed, longer]) model.dispose();
  expect(tf.memory().numTensors).toBe(before);
});
