// The lines of text in a table.
import { ThalwegError } from '@thalweg/core';
import { type Column, findColumn, recordsFromTable, type Table, tableFromColumns } from '@thalweg/data';
import { listed, quote, requireColumn } from '../table/columns.js';

function onlyText(table: Table): Column | undefined {
  const texts =
    table.columns.length === 1 ? table.columns : table.columns.filter(({ type }) => type === 'category');
  return texts.length === 1 ? texts[0] : undefined;
}

/** The column that was named, or else the only one of text. */
export function columnToFit(table: Table, columns: readonly string[] | undefined): Column {
  const column =
    columns === undefined ? onlyText(table) : columns.length === 1 && requireColumn('fit', table, columns[0]);
  if (column) return column;
  const names = listed((columns ?? table.columns.map(({ name }) => name)).map(quote)) || 'none';
  throw new ThalwegError(
    `fit: char-rbm learns one column of text, got ${names}. Name one with the columns option, or set the format option to lines.`,
  );
}

/** The model's own column, or else the only one of text, since a file of lines names none. */
export function columnToScore(caller: string, table: Table, name: string): Column {
  return findColumn(table, name) ?? onlyText(table) ?? requireColumn(caller, table, name);
}

/** A gap is an empty line. Numbers and dates are spelled as they would be written. */
export function linesOf(column: Column, onNotice?: (message: string) => void): string[] {
  if (column.type === 'category') return column.values.map((line) => line ?? '');
  onNotice?.(
    `${quote(column.name)} was read as ${column.type}s, so its spelling, such as a leading 0, may have changed. To keep it, set the format option to lines.`,
  );
  return recordsFromTable(tableFromColumns([column])).map((record) => String(record[column.name] ?? ''));
}

export function tableOfLines(name: string, values: readonly string[]): Table {
  return tableFromColumns([{ name, type: 'category', values }]);
}
