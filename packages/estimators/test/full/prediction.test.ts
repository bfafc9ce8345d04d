import { join } from 'node:path';
import { tableFromColumns } from '@thalweg/data';
import { readTable } from '@thalweg/data/node';
import { expect, test } from 'vitest';
import { fit } from '../../src/index.js';
import { mean } from '../support.js';
import cases from './fixtures/prediction.json' with { type: 'json' };

const foldOf = (row) => Math.floor((((row * 2654435761) % 2 ** 32) * 5) / 2 ** 32);
const rowsWhere = ({ columns }, keeps) =>
  tableFromColumns(
    columns.map((column) => ({ ...column, values: column.values.filter((_, row) => keeps(row)) })),
  );

test.each(cases)(
  "the default mlp predicts $target of $name about as well as scikit-learn's",
  async ({ name, target, metric, mlp }) => {
    const table = await readTable(join(process.env.THALWEG_DATA_DIR, 'tables', `${name}.csv`));
    const scores = [];
    for (let fold = 0; fold < 5; fold++) {
      using model = (
        await fit(
          rowsWhere(table, (row) => foldOf(row) !== fold),
          { target },
        )
      ).model;
      scores.push((await model.evaluate(rowsWhere(table, (row) => foldOf(row) === fold)))[metric]);
    }
    console.log(`${name}, ${target}: ${metric} ${mean(scores).toPrecision(4)}`);
    if (metric === 'rmse') expect(mean(scores)).toBeLessThan(1.1 * mlp);
    else expect(mean(scores)).toBeGreaterThan(mlp - 0.025);
  },
  300_000,
);
