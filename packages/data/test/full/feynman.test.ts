import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { feynmanData, feynmanEquation, feynmanNames, parseTable, recordsFromTable } from '../../src/index.js';

if (!process.env.THALWEG_DATA_DIR) throw new Error('Set THALWEG_DATA_DIR to the folder of data sets.');
const file = join(process.env.THALWEG_DATA_DIR, 'feynman', 'FeynmanEquations.csv');
const rows = recordsFromTable(parseTable(readFileSync(file)));

/** The database's formula, as JavaScript reads it. Only arithmetic on the listed names is let through. */
function functionOf(formula, names) {
  const known = [...names, 'pi', 'exp', 'sqrt', 'sin', 'cos', 'tanh', 'arcsin', 'ln'];
  expect(formula).toMatch(/^[\w+\-*/()]+$/);
  expect(known).toEqual(expect.arrayContaining(formula.match(/[A-Za-z_]\w*/g)));
  const expression = formula.replace(/(^|\()-/g, '$10-');
  return new Function(
    ...names,
    `with (Math) { const pi = PI, arcsin = asin, ln = log; return ${expression}; }`,
  );
}

test('the table has the equations of the database', () => {
  expect(feynmanNames.toSorted()).toEqual(rows.map((row) => row.Filename).sort());
});

// The column "# variables" is wrong in six rows, so the inputs are counted by their names.
test.each(rows)('$Filename has the same inputs, ranges and values', (row) => {
  const { name, target, ranges } = feynmanEquation(row.Number);
  const listed = Array.from({ length: 10 }, (_, i) => `v${i + 1}`)
    .filter((v) => row[`${v}_name`] !== null)
    .map((v) => [row[`${v}_name`], [row[`${v}_low`], row[`${v}_high`]]]);
  expect([name, target, Object.entries(ranges)]).toEqual([row.Filename, row.Output, listed]);
  const f = functionOf(row.Formula, Object.keys(ranges));
  const { inputs, targets } = feynmanData(name, { rows: 50, testRows: 0 }).train;
  const errors = inputs.map((point, i) => Math.abs(targets[i][0] / f(...point) - 1));
  expect(Math.max(...errors)).toBeLessThan(1e-9);
});
