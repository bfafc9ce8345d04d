import { ThalwegError } from '@thalweg/core';
import { findColumn, type Table } from '@thalweg/data';
import type { HostRows } from './rows.js';

export function isTable(data: unknown): data is Table {
  return Array.isArray((data as Table | null)?.columns);
}

/** The named columns of a table, or all of them. They must hold numbers. */
export function tableRows(caller: string, table: Table, names?: readonly string[]): HostRows {
  const columns = names?.map((name) => findColumn(table, name) ?? name) ?? table.columns;
  const [count, width] = [table.rowCount, columns.length];
  const values = new Float32Array(count * width);
  for (const [j, column] of columns.entries()) {
    if (typeof column === 'string')
      throw new ThalwegError(
        `${caller}: the table needs the column ${JSON.stringify(column)}, which was fitted.`,
      );
    if (column.type !== 'number') {
      throw new ThalwegError(
        `${caller}: the column ${JSON.stringify(column.name)} must hold numbers, got the type ${column.type}. Drop it, or code it one-hot.`,
      );
    }
    for (let row = 0; row < count; row++) values[row * width + j] = column.values[row];
  }
  return { values, count, width };
}
