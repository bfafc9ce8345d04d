// Between a table's named columns and rows of numbers.
import { ThalwegError } from '@thalweg/core';
import {
  type CategoryColumn,
  type Column,
  type DateColumn,
  findColumn,
  type NumberColumn,
  type Table,
  tableFromColumns,
} from '@thalweg/data';
import { type Rows, zeroRows } from '../numeric/rows.js';

export function quote(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}…` : text);
}

/** The first few items, and how many more there are. */
export function listed(items: readonly (string | number)[], most: number = 12): string {
  return items.slice(0, most).join(', ') + (items.length > most ? ` and ${items.length - most} more` : '');
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

/** Why a column is not one of numbers, to follow its name. */
export function textCause(column: CategoryColumn | DateColumn): string {
  if (column.type === 'date') return 'holds dates';
  const { stray } = column;
  if (!stray) return 'holds text';
  return `holds numbers, but also ${counted(stray.count, 'other value')}, such as ${quote(stray.value)} at ${stray.where}`;
}

export function requireColumn(caller: string, table: Table, name: string): Column {
  const column = findColumn(table, name);
  if (column) return column;
  const names = listed(table.columns.map((other) => quote(other.name))) || 'none';
  throw new ThalwegError(`${caller}: the table needs a column ${quote(name)}. Its columns are ${names}.`);
}

export function numberColumns(caller: string, table: Table, names: readonly string[]): NumberColumn[] {
  return names.map((name) => {
    const column = requireColumn(caller, table, name);
    if (column.type === 'number') return column;
    throw new ThalwegError(
      `${caller}: the column ${quote(column.name)} ${textCause(column)}. The model needs numbers or gaps there.`,
    );
  });
}

/** The indices of the rows that are finite in every column, and words for the others if there are any. */
export function completeRows(columns: readonly NumberColumn[]): { indices: number[]; gaps?: string } {
  const indices: number[] = [];
  const others: number[] = [];
  for (let row = 0; row < columns[0].values.length; row++) {
    if (columns.every(({ values }) => Number.isFinite(values[row]))) indices.push(row);
    else others.push(row + 1);
  }
  if (others.length === 0) return { indices };
  const causes = columns
    .map(({ name, values }) => ({
      name,
      count: others.filter((row) => !Number.isFinite(values[row - 1])).length,
    }))
    .filter(({ count }) => count > 0)
    .sort((a, b) => b.count - a.count)
    .map(({ name, count }) => `${count} in ${quote(name)}`);
  const where = `${others.length === 1 ? 'row' : 'rows'} ${listed(others, 5)}`;
  return {
    indices,
    gaps: `${counted(others.length, 'row')} with gaps or infinities (${where}; ${listed(causes, 5)})`,
  };
}

export function toRows(columns: readonly NumberColumn[], indices: readonly number[]): Rows {
  const rows = zeroRows(indices.length, columns.length);
  for (const [j, { values }] of columns.entries()) {
    for (let i = 0; i < indices.length; i++) rows.values[i * rows.width + j] = values[indices[i]];
  }
  return rows;
}

export function columnOf({ count, width, values }: Rows, j: number): Float64Array {
  return new Float64Array(count).map((_, i) => values[i * width + j]);
}

export function toTable(names: readonly string[], rows: Rows): Table {
  return tableFromColumns(names.map((name, j) => ({ name, type: 'number', values: columnOf(rows, j) })));
}
