// Finding a table's columns, and naming them in messages.
import { ThalwegError } from '@thalweg/core';
import { type CategoryColumn, type Column, type DateColumn, findColumn, type Table } from '@thalweg/data';
import type { Rows } from '../numeric/rows.js';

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

export function columnOf({ count, width, values }: Rows, j: number): Float64Array {
  return new Float64Array(count).map((_, i) => values[i * width + j]);
}
