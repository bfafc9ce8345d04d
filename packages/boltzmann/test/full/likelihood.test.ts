import { join } from 'node:path';
import * as tf from '@tensorflow/tfjs-core';
import { readTable } from '@thalweg/data/node';
import { init, key } from '@thalweg/tensor';
import { expect, test } from 'vitest';
import { bernoulliRbm, estimateLogZ, exactLogZ, fitRbm, rbm } from '../../src/index.js';
import { total } from '../support.js';

await init({ threads: 1 });
const { columns, rowCount } = await readTable(join(process.env.THALWEG_DATA_DIR, 'tables/digits.csv'));
const digits = Array.from({ length: rowCount }, (_, row) =>
  columns.slice(0, 64).map(({ values }) => values[row] / 16),
);

test('annealed importance sampling is within 0.3 nat of exact, for 20 hidden units trained on digits', async () => {
  const data = digits.map((row) => row.map(Math.round));
  using machine = rbm({ key: key(0), visible: 64, hidden: 20, data });
  await fitRbm(machine, data, { key: key(1), epochs: 150 });
  const exact = exactLogZ(machine);
  const { logZ, error } = await estimateLogZ(machine, { key: key(2) });
  expect(Math.abs(logZ - exact)).toBeLessThan(Math.min(0.3, 4 * error));
  // Independent pixels give −25.
  expect(-tf.mean(machine.freeEnergy(tf.tensor2d(data))).arraySync() - exact).toBeGreaterThan(-21);
});

test("the pseudo-likelihood of digits is that of scikit-learn's own test, −21 ± 1.5", async () => {
  using model = await bernoulliRbm({ components: 64, epochs: 7 }).fit(digits);
  expect(Math.abs(total(model.scoreSamples(digits, { exact: true })) / rowCount + 21)).toBeLessThan(1.5);
});
