import { recordsFromTable, tableFromRecords, toyData } from '@thalweg/data';
import { init } from '@thalweg/tensor';
import { expect, test } from 'vitest';
import { fit } from '../../src/index.js';
import { flat, mean, noise, tableOf, valuesOf } from '../support.js';

await init({ threads: 1 });

/** The integral of exp(score) over the square from −2 to 2, by the midpoint rule. */
async function massOf(model, cells) {
  const axis = Array.from({ length: cells }, (_, i) => (4 * (i + 0.5)) / cells - 2);
  const [x, y] = model.columns;
  const plane = tableOf({ [x]: axis.flatMap(() => axis), [y]: axis.flatMap((at) => axis.map(() => at)) });
  return 16 * mean((await model.score(plane)).map(Math.exp));
}

test.each([
  // A bound has less mass than a density, and a spline's density needs a fine grid.
  ['vae', 0.6, [0.5, 1, 80]],
  ['gan', 0.75, undefined],
  ['coupling-flow', 0.9, [0.99, 1.01, 300]],
])('%s covers all eight modes of the ring mixture with its defaults', async (kind, leastNear, mass) => {
  using model = (await fit(toyData('ringMixture', { rows: 1000 }), { kind })).model;
  const drawn = await model.sample(4000);
  const [xs, ys] = [valuesOf(drawn, 0), valuesOf(drawn, 1)];
  const shares = Array.from({ length: 8 }, (_, k) =>
    mean(
      xs.map((x, i) =>
        Number(Math.hypot(x - Math.cos((k * Math.PI) / 4), ys[i] - Math.sin((k * Math.PI) / 4)) < 0.15),
      ),
    ),
  );
  expect(Math.min(...shares)).toBeGreaterThan(1 / 16);
  expect(8 * mean(shares)).toBeGreaterThan(leastNear);
  if (!mass) return;
  const [least, most, cells] = mass;
  const total = await massOf(model, cells);
  expect(total).toBeGreaterThan(least);
  expect(total).toBeLessThan(most);
});

test('whole numbers, dates and gaps come back as they were given', async () => {
  const [zs, us] = [noise(0, 40), flat(1, 40)];
  const records = zs.map((z, i) => ({
    visits: i % 9 === 0 ? null : Math.floor(12 * us[i]),
    day: new Date(Date.UTC(2024, 5, Math.round(10 * z))).toISOString().slice(0, 10),
  }));
  const table = tableFromRecords(records);
  using model = (await fit(table, { kind: 'coupling-flow', settings: { training: { steps: 100 } } })).model;
  const drawn = await model.sample(500);
  expect(drawn.columns.map(({ type }) => type)).toEqual(['number', 'date']);
  expect(recordsFromTable(drawn).every(({ visits }) => Number.isInteger(visits) && visits >= 0)).toBe(true);
  expect(valuesOf(drawn, 1).every((time) => time % 86_400_000 === 0)).toBe(true);
  expect(Math.abs((await model.evaluate(table)).gain)).toBeLessThan(0.3);
});

test("an image's density integrates to 1 in its own units", async () => {
  const [a, b] = [noise(2, 200), noise(3, 200)];
  const table = tableOf({ p1: a.map((z) => 0.3 * z), p2: a.map((z, i) => 0.2 * z + 0.2 * b[i]) });
  const settings = {
    model: { layers: 2, hiddenDims: [4] },
    training: { steps: 100 },
    data: { shape: [1, 2] },
  };
  using model = (await fit(table, { kind: 'coupling-flow', settings })).model;
  expect(await massOf(model, 80)).toBeCloseTo(1, 2);
});
