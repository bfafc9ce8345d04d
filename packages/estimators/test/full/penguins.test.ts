import { recordsFromTable, tableFromRecords } from '@thalweg/data';
import { readTable } from '@thalweg/data/node';
import { expect, test } from 'vitest';
import { fit } from '../../src/index.js';
import { flat, mean } from '../support.js';

const SIZES = ['bill_length_mm', 'bill_depth_mm', 'flipper_length_mm', 'body_mass_g'];
const table = await readTable(`${process.env.THALWEG_DATA_DIR}/tables/penguins.csv`);
const real = recordsFromTable(table);
const known = (rows, name: string): number[] => rows.map((row) => row[name]).filter((x) => x !== null);
const rootMeanSquare = (values: number[]) => Math.sqrt(mean(values.map((x) => x * x)));

test('generated penguins have the sizes of their species', async () => {
  const { model } = await fit(table);
  const generated = recordsFromTable(await model.sample(10_000));
  for (const species of ['Adelie', 'Chinstrap', 'Gentoo']) {
    const given = recordsFromTable(await model.sample(3000, { given: { species } }));
    const [ours, theirs] = [real, generated].map((rows) => rows.filter((row) => row.species === species));
    expect(Math.abs(theirs.length / generated.length - ours.length / real.length)).toBeLessThan(0.02);
    for (const name of SIZES) {
      const centre = mean(known(ours, name));
      const deviation = rootMeanSquare(known(ours, name).map((x) => x - centre));
      for (const rows of [theirs, given]) {
        const offsets = known(rows, name).map((x) => (x - centre) / deviation);
        expect(Math.abs(mean(offsets))).toBeLessThan(0.1);
        expect(Math.abs(rootMeanSquare(offsets) - 1)).toBeLessThan(0.2);
      }
    }
  }
  expect(generated.every((row) => Number.isInteger(row.body_mass_g))).toBe(true);
});

test.each([0, 1, 2])('imputation beats column means by two fifths in RMSE, with mask %i', async (seed) => {
  // A fifth of the cells of every column are hidden, from the fit as well.
  const chances = flat(seed, real.length * table.columns.length);
  const masked = real.map((row) =>
    Object.fromEntries(
      Object.entries(row).map(([name, value]) => [name, (chances.pop() as number) < 0.2 ? null : value]),
    ),
  );
  const { model } = await fit(tableFromRecords(masked));
  const filled = recordsFromTable(await model.impute(tableFromRecords(masked)));
  const ratios = SIZES.map((name) => {
    const hidden = [...real.keys()].filter((i) => masked[i][name] === null && real[i][name] !== null);
    const error = (guess) => rootMeanSquare(hidden.map((i) => guess(i) - (real[i][name] as number)));
    return error((i) => filled[i][name]) / error(() => mean(known(masked, name)));
  });
  console.log(`mask ${seed}: RMSE over that of column means ${ratios.map((ratio) => ratio.toFixed(2))}`);
  expect(rootMeanSquare(ratios)).toBeLessThan(0.6);
});
