// Predictors of a table with every sort of column, and names that would be code if they were not quoted.
import { type Table, tableFromColumns } from '@thalweg/data';
import { fit } from '../src/index.js';
import { flat } from './support.js';

export const HOSTILE = `"];throw 1;//\`\${x}\`*/</script>\u2028\n`;
const DAY = 86_400_000;

function tableFor(seed: number, count: number, reach: number, colours: (string | null)[]): Table {
  const [u, v] = [flat(seed, count), flat(seed + 1, count)];
  const numbers = (name, f, type = 'number') => ({ name, type, values: Float64Array.from(u, f) });
  return tableFromColumns([
    numbers(HOSTILE, (x, i) => (i % 7 === 3 ? Number.NaN : 1e9 + reach * x)),
    { name: '__proto__', type: 'category', values: u.map((_, i) => colours[i % colours.length]) },
    numbers('prediction', (_, i) => reach * (v[i] - 0.5)),
    numbers('when', (_, i) => (i === 5 ? Number.NaN : 1.7e12 + Math.round(30 * DAY * v[i])), 'date'),
    numbers('amount', (x, i) => 1000 + 50 * Math.sin(3 * x) + 20 * v[i]),
    numbers('due', (x) => 1.7e12 + Math.round(DAY * x), 'date'),
    numbers('code', (x) => Math.floor(3 * x) + 1),
    { name: 'class', type: 'category', values: v.map((x) => (x < 0.5 ? HOSTILE : 'été')) },
  ]);
}

/** Some are far outside the training range, and some have a new label. */
export const newRows = tableFor(5, 12, 8, ['red', 'mauve', null, "it's"]);

export async function fitted(kind: string, target: string) {
  const { model } = await fit(tableFor(1, 60, 1, ['red', "it's", 'red', null]), {
    kind,
    target,
    columns: [HOSTILE, '__proto__', 'prediction', 'when'],
    settings: { model: { hiddenDims: [3] }, training: { steps: 5 } },
  });
  return model;
}
