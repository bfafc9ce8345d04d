import { type Column, type Table, tableFromColumns } from '@thalweg/data';
import { key } from '@thalweg/tensor';
import { normals, uniforms } from '../src/numeric/random.js';

export const quick = { model: { hiddenDims: [8], components: 2 }, training: { steps: 5, batchSize: 32 } };

export const noise = (seed: number, count: number) => Array.from(normals(key(seed), count));
export const flat = (seed: number, count: number) => Array.from(uniforms(key(seed), count));
export const mean = (values: ArrayLike<number>) => Array.from(values).reduce((a, b) => a + b) / values.length;
export const valuesOf = (table: Table, j: number) => Array.from(table.columns[j].values as Float64Array);

export function tableOf(columns: Record<string, number[]>): Table {
  return tableFromColumns(
    Object.entries(columns).map(([name, values]) => ({
      name,
      type: 'number',
      values: Float64Array.from(values),
    })),
  );
}

export function ring(seed: number, count: number): Table {
  const [angles, e] = [flat(seed, count).map((u) => 2 * Math.PI * u), noise(seed + 1, 2 * count)];
  return tableOf({
    x: angles.map((t, i) => Math.cos(t) + 0.1 * e[i]),
    y: angles.map((t, i) => Math.sin(t) + 0.1 * e[count + i]),
  });
}

/** The rows for which `keeps` holds. */
export function rowsOf(table: Table, keeps: (row: number) => boolean): Table {
  return tableFromColumns(
    table.columns.map(
      (column) => ({ ...column, values: column.values.filter((_, row) => keeps(row)) }) as Column,
    ),
  );
}
