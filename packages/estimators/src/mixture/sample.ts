import type { Key } from '@thalweg/core';
import { dealOut, pacer } from '@thalweg/core/internal';
import type { Table } from '@thalweg/data';
import type { Given, SharedWatchOptions } from '../model.js';
import { type Rows, sliceRows, zeroRows } from '../numeric/rows.js';
import { decode, emptyColumn } from '../table/coding.js';
import type { Field, Layout } from '../table/fields.js';
import { readGiven } from '../table/given.js';
import { completer } from './completion.js';
import { drawMixture, drawNoise, type Mixture } from './mixture.js';

/** Draws `count` rows from q, given the values that `row` has. */
export function proposer(mixture: Mixture, row: Float64Array, count: number): (key: Key) => Rows {
  if (row.every(Number.isNaN)) return (key) => drawMixture(mixture, key, count);
  const { sharesOf, draw } = completer(mixture);
  const shares = sharesOf(row);
  return (key) => {
    const rows = zeroRows(count, row.length);
    draw(row, shares, drawNoise(mixture, key, count), rows);
    return rows;
  };
}

/** A table of `count` rows, drawn chunk by chunk. `drawerOf` gets the given values as a row, with NaN for the rest. */
export async function sampleTable(
  layout: Layout,
  count: number,
  { given = {}, cluster, onProgress, signal }: SharedWatchOptions & { given?: Given },
  drawerOf: (row: Float64Array) => (chunk: number) => Rows,
): Promise<Table> {
  const pace = pacer(signal);
  const { fields, measures, choices } = layout;
  const conditions = readGiven(layout, given);
  const varying: Field[] = [...measures, ...choices];
  const draw = drawerOf(Float64Array.from(varying, (field) => conditions.get(field)?.code ?? Number.NaN));
  const outputs = fields.map((field) => ({ field, ...emptyColumn(field, count) }));
  let done = 0;
  // A chunk may keep only some of its draws, so it is not known how many are needed.
  for await (const drawn of dealOut(cluster, count > 0 ? Number.POSITIVE_INFINITY : 0, draw)) {
    const rows = sliceRows(drawn, 0, count - done);
    for (const { field, cells } of outputs) {
      const j = varying.indexOf(field);
      const fixed = j < 0 ? decode(field, 0) : conditions.get(field)?.value;
      for (let i = 0; i < rows.count; i++)
        cells[done + i] = fixed ?? decode(field, rows.values[i * rows.width + j]);
    }
    done += rows.count;
    onProgress?.({ phase: 'sample', done, total: count });
    await pace();
    if (done === count) break;
  }
  return { rowCount: count, columns: outputs.map(({ column }) => column) };
}
