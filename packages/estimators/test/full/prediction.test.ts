import { join } from 'node:path';
import { readTable } from '@thalweg/data/node';
import { expect, test } from 'vitest';
import { fit } from '../../src/index.js';
import { flat, mean, ring, rowsOf, tableOf } from '../support.js';
import cases from './fixtures/prediction.json' with { type: 'json' };

const foldOf = (row) => Math.floor((((row * 2654435761) % 2 ** 32) * 5) / 2 ** 32);

test("on five folds of concrete, the defaults are within 5% of scikit-learn's gradient boosting, or better", async () => {
  const table = await readTable(join(process.env.THALWEG_DATA_DIR, 'tables', 'concrete.csv'));
  const errors = [];
  for (let fold = 0; fold < 5; fold++) {
    const train = rowsOf(table, (row) => foldOf(row) !== fold);
    using model = (await fit(train, { target: 'strength' })).model;
    errors.push((await model.evaluate(rowsOf(table, (row) => foldOf(row) === fold))).rmse);
  }
  const { boosting, histogramBoosting } = cases.find(({ name }) => name === 'concrete');
  expect(mean(errors)).toBeLessThan(1.05 * Math.min(boosting, histogramBoosting));
});

test('the defaults fit exp(sin πx + y²) to five places, and training on keeps them', async () => {
  const points = (seed) => {
    const [x, y] = [seed, seed + 1].map((own) => flat(own, 1000).map((u) => 2 * u - 1));
    return tableOf({ x, y, z: x.map((value, i) => Math.exp(Math.sin(Math.PI * value) + y[i] ** 2)) });
  };
  using model = (await fit(points(1), { target: 'z' })).model;
  expect((await model.evaluate(points(3))).rmse).toBeLessThan(4e-5);
  const settings = { training: { steps: 20, refine: true } };
  using next = (await fit(points(5), { from: model, settings })).model;
  expect((await next.evaluate(points(3))).rmse).toBeLessThan(4e-5);
});

test('a KAN as the energy turns one Gaussian into a ring', async () => {
  const settings = { model: { network: 'kan', hiddenDims: [8], components: 1 }, training: { steps: 300 } };
  using model = (await fit(ring(1, 2000), { settings })).model;
  // The best Gaussian has the variance 0.51, and the ring itself scores −0.95.
  const gaussian = -Math.log(2 * Math.PI * Math.E * 0.51);
  expect(mean(await model.score(ring(3, 2000)))).toBeGreaterThan(gaussian + 0.8);
});
