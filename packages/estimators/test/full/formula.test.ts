import { tableFromRecords } from '@thalweg/data';
import { init } from '@thalweg/tensor';
import { expect, test } from 'vitest';
import { fit, load } from '../../src/index.js';

await init();

const scatter = (i, root) => (i * Math.sqrt(root)) % 1;

test('a formula reads labels, gaps and awkward names, from the model file alone', async () => {
  const records = Array.from({ length: 120 }, (_, i) => {
    const [mass, speed, kind] = [1 + scatter(i, 2), 1 + 3 * scatter(i, 3), i % 3 === 0 ? 'it\'s "b"' : 'a'];
    const energy = (mass * speed ** 2) / 2 + (kind === 'a' ? 3 : 0);
    return { 'mass (kg)': mass, speed, class: kind, energy, idle: i % 20 === 0 ? null : scatter(i, 5) };
  });
  const settings = { training: { steps: 5 } };
  using model = (await fit(tableFromRecords(records), { target: 'energy', settings })).model;
  using loaded = await load(model.save());
  const { javascript, columns, metrics, isHeldOut } = await loaded.formula();
  const formula = new Function('row', 'speed', `return ${javascript};`);
  for (const row of records) expect(formula(row, row.speed)).toBeCloseTo(row.energy, 12);
  expect([columns, isHeldOut, metrics.rows]).toEqual([['mass (kg)', 'speed', 'class'], true, 24]);
  expect(metrics.rmse).toBeLessThan(1e-12);
});

test("a classifier's formula gives the label", async () => {
  const records = Array.from({ length: 90 }, (_, i) => {
    const x = scatter(i, 2);
    return { x, band: ['low', 'mid"dle', 'high'][Math.floor(3 * x)] };
  });
  const settings = { training: { steps: 300 } };
  using model = (await fit(tableFromRecords(records), { target: 'band', settings })).model;
  const { javascript, metrics } = await model.formula();
  expect([0.1, 0.5, 0.9].map(new Function('x', `return ${javascript};`))).toEqual(['low', 'mid"dle', 'high']);
  expect(metrics.accuracy).toBeGreaterThan(0.85);
});
