// Five-fold scores of the kinds that predict, at their defaults. Arguments keep only the tables or kinds that they name.
import { join } from 'node:path';
import { type Column, type Table, tableFromColumns } from '@thalweg/data';
import { readTable } from '@thalweg/data/node';
import { fit } from '@thalweg/estimators';
import { init } from '@thalweg/tensor';

const CASES = [
  ['concrete', 'strength', 'rmse'],
  ['penguins', 'body_mass_g', 'rmse'],
  ['penguins', 'species', 'accuracy'],
  ['iris', 'species', 'accuracy'],
  ['digits', 'c65', 'accuracy'],
] as const;
const KINDS = ['kan', 'qkan', 'mlp'] as const;
const FOLDS = 5;

/** The folds of packages/estimators/test/full/fixtures/prediction.py, which measures scikit-learn. */
const foldOf = (row: number): number => Math.floor((((row * 2654435761) % 2 ** 32) * FOLDS) / 2 ** 32);

function rowsWhere({ columns }: Table, keeps: (row: number) => boolean): Table {
  return tableFromColumns(
    columns.map((column) => ({ ...column, values: column.values.filter((_, row) => keeps(row)) }) as Column),
  );
}

function chosen<Item>(items: readonly Item[], nameOf: (item: Item) => string): readonly Item[] {
  const named = items.filter((item) => process.argv.includes(nameOf(item)));
  return named.length > 0 ? named : items;
}

const folder = process.env.THALWEG_DATA_DIR;
if (!folder) throw new Error('Set THALWEG_DATA_DIR to the folder that has tables/concrete.csv.');
await init({ threads: 1 });
for (const [name, target, metric] of chosen(CASES, ([table]) => table)) {
  const table = await readTable(join(folder, 'tables', `${name}.csv`));
  for (const kind of chosen(KINDS, String)) {
    let total = 0;
    for (let fold = 0; fold < FOLDS; fold++) {
      const train = rowsWhere(table, (row) => foldOf(row) !== fold);
      using model = (await fit(train, { kind, target })).model;
      total += (await model.evaluate(rowsWhere(table, (row) => foldOf(row) === fold)))[metric];
    }
    console.log(`${name}, ${target}, ${kind}: ${metric} ${(total / FOLDS).toPrecision(4)}`);
  }
}
