import { join } from 'node:path';
import { readTable } from '@thalweg/data/node';
import { expect, test } from 'vitest';
import { fit } from '../../src/index.js';

test('on held-out names, a short fit of char-rbm beats independent letters by position', async () => {
  const table = await readTable(join(process.env.THALWEG_DATA_DIR, 'names', 'names.txt'), {
    format: 'lines',
  });
  const settings = {
    model: { hiddenDims: [48], annealingSteps: 200 },
    training: { steps: 600, gibbsSteps: 2, validationFrequency: 600 },
    data: { testSplit: 0.05 },
  };
  const { model, evaluation } = await fit(table, { kind: 'char-rbm', settings });
  model.dispose();

  // Counted from every name, the held-out ones included, which only favours it.
  const [all, heldOut] = [table, evaluation.rows].map(({ columns }) => columns[0].values);
  const slotsOf = (name) => [...name.padEnd(model.summary.maxLength, '$')].map((letter, i) => letter + i);
  const counts = new Map();
  for (const slot of all.flatMap(slotsOf)) counts.set(slot, 1 + (counts.get(slot) ?? 0));
  const logs = heldOut.flatMap(slotsOf).map((slot) => Math.log(counts.get(slot) / all.length));
  const byPosition = logs.reduce((a, b) => a + b) / heldOut.length;

  const { rows, logDensity, logZError, independentLogDensity } = evaluation.metrics;
  expect(rows).toBe(heldOut.length);
  expect(logZError).toBeLessThan(0.1);
  expect(independentLogDensity).toBeGreaterThan(byPosition);
  expect(logDensity).toBeGreaterThan(independentLogDensity + 1);
});
