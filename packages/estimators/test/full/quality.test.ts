import { readFileSync } from 'node:fs';
import { recordsFromTable, tableFromRecords } from '@thalweg/data';
import { readTable } from '@thalweg/data/node';
import { expect, test } from 'vitest';
import { fit } from '../../src/index.js';
import { mean } from '../support.js';

const { tables } = JSON.parse(readFileSync(new URL('fixtures/baselines.json', import.meta.url), 'utf8'));
const cases = Object.keys(tables).flatMap((name) => [0, 1, 2].map((seed) => [name, seed] as const));

test.each(cases)(
  'held-out density of %s is within 0.1 nat of scikit-learn, with seed %i',
  async (name, seed) => {
    const { columns: names, rows, gaussianMixture, kernelDensity } = tables[name];
    expect(process.env.THALWEG_DATA_DIR, 'THALWEG_DATA_DIR').toBeDefined();
    const records = recordsFromTable(await readTable(`${process.env.THALWEG_DATA_DIR}/tables/${name}.csv`))
      .map((record) => Object.fromEntries(names.map((column) => [column, record[column]])))
      .filter((record) => !Object.values(record).includes(null));
    expect(records).toHaveLength(rows);
    const part = (isHeld: boolean) => tableFromRecords(records.filter((_, i) => (i % 5 === 0) === isHeld));
    const { model } = await fit(part(false), { seed });
    const reached = mean(await model.score(part(true)));
    console.log(`${name}, seed ${seed}: ${reached.toFixed(3)}; kept step ${model.summary.bestStep}`);
    expect(reached).toBeGreaterThan(Math.max(gaussianMixture, kernelDensity) - 0.1);
  },
);
