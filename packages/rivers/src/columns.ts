// What the readers of networks and of series share.
import { ThalwegError } from '@thalweg/core';
import { requireFunction, requireNoOtherOptions } from '@thalweg/core/internal';
import { type Column, findColumn, recordsFromTable, type Table, tableFromColumns } from '@thalweg/data';
import { type ReachId, showId } from './reach-id.js';

/** The options of {@link reachRowsFromTable}. */
export interface ReadOptions {
  /** What messages call the table, usually its file name. */
  name?: string;
  /** Told of whatever was assumed or left out. */
  onNotice?: (message: string) => void;
}

export interface Source {
  readonly name: string;
  notice(message: string): void;
  refuse(cause: string): never;
}

/** `c1` is a first column without a name. */
const ID_NAMES = ['id', 'rivid', 'comid', 'c1'];
const MOST_SHOWN = 5;

export function sourceOf(
  caller: string,
  { name = caller, onNotice = () => {}, ...rest }: ReadOptions,
): Source {
  requireNoOtherOptions(caller, rest);
  requireFunction(caller, { onNotice });
  return {
    name,
    notice: (message) => onNotice(`${name}: ${message}`),
    refuse(cause) {
      throw new ThalwegError(`${name}: ${cause}`);
    },
  };
}

export function requireRows(table: Table, source: Source): void {
  if (!Array.isArray(table?.columns))
    source.refuse('expected a table, such as readTable or parseTable gives.');
  if (table.rowCount === 0) source.refuse('the table has no rows. Give one for each reach.');
}

export function listed(items: readonly ReachId[]): string {
  const shown = items.slice(0, MOST_SHOWN).map(showId).join(', ');
  return items.length > MOST_SHOWN ? `${shown} and ${items.length - MOST_SHOWN} more` : shown;
}

/** Ids that are text under a header such as `id,0,1,2` make it look like a row of data. */
export function withHeader(table: Table, source: Source): Table {
  requireRows(table, source);
  const [{ name, values }] = table.columns;
  if (name !== 'c1' || !ID_NAMES.includes(String(values[0]).toLowerCase())) return table;
  source.notice('took the first row for the column names after all, since it begins with "id".');
  const rename = (column: Column): Column =>
    ({ ...column, name: String(column.values[0]), values: column.values.slice(1) }) as Column;
  return tableFromColumns(table.columns.map(rename));
}

export function idColumn(table: Table, source: Source): Column {
  requireRows(table, source);
  const column = ID_NAMES.map((name) => findColumn(table, name)).find(Boolean);
  const names = table.columns.map(({ name }) => name);
  return column ?? source.refuse(`expected a column "id", but the columns are ${listed(names)}.`);
}

/** With NaN or null for a gap. */
export function idsIn(column: Column): ArrayLike<ReachId> {
  if (column.type !== 'date') return column.values as ArrayLike<ReachId>;
  const records = recordsFromTable({ rowCount: column.values.length, columns: [column] });
  return records.map((record) => record[column.name] as ReachId);
}

export function numbersIn(column: Column, source: Source): Float64Array {
  if (column.type === 'number') return column.values;
  const { stray } = column.type === 'category' ? column : { stray: undefined };
  const found = stray
    ? `${stray.where} has ${showId(stray.value)}`
    : `it holds ${column.type === 'date' ? 'dates' : 'text'}`;
  return source.refuse(`the column ${showId(column.name)} must hold numbers, but ${found}.`);
}
