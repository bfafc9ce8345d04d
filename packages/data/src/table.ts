import { ThalwegError } from '@thalweg/core';
import { formatDate } from './infer/dates.js';

/** A column of numbers. */
export interface NumberColumn {
  readonly name: string;
  readonly type: 'number';
  /** NaN is missing. Infinities stay infinite, so `Number.isFinite` tells which values are usable. */
  readonly values: Float64Array;
  /** On the first column of an array whose rows have several axes, such as images: the lengths of those axes. */
  readonly arrayShape?: readonly number[];
}

/** What kept a column of mostly numbers from being a number column. */
export interface Stray {
  /** Where the first such value is: `line 7`, or `row 6` if the rows have no lines of their own. */
  readonly where: string;
  readonly value: string;
  /** How many such values the column has. */
  readonly count: number;
}

/** A column of labels or text. */
export interface CategoryColumn {
  readonly name: string;
  readonly type: 'category';
  /** `null` is missing. */
  readonly values: readonly (string | null)[];
  /** Present if at least half of the values read as numbers. */
  readonly stray?: Stray;
}

/** A column of dates, with or without times. */
export interface DateColumn {
  readonly name: string;
  readonly type: 'date';
  /** Milliseconds since 1970 began, in UTC. NaN is missing. */
  readonly values: Float64Array;
  /** Whether the values are times rather than days, so that midnight is written with its time too. */
  readonly hasTime?: boolean;
}

/** A named column of a table. */
export type Column = NumberColumn | CategoryColumn | DateColumn;

/** Columns of equal length, with distinct names. */
export interface Table {
  readonly rowCount: number;
  readonly columns: readonly Column[];
}

/** One row by column name. `null` is missing, and a date is ISO 8601 text. */
export type TableRecord = Record<string, number | string | null>;

/** Joins columns into a table, without copying their values. */
export function tableFromColumns(columns: readonly Column[]): Table {
  const rowCount = columns[0]?.values.length ?? 0;
  const names = new Set<string>();
  for (const { name, values } of columns) {
    if (values.length !== rowCount) {
      throw new ThalwegError(
        `tableFromColumns: every column needs ${rowCount} values like the first, but "${name}" has ${values.length}.`,
      );
    }
    if (names.has(name)) {
      throw new ThalwegError(`tableFromColumns: two columns are named "${name}". Rename one.`);
    }
    names.add(name);
  }
  return { rowCount, columns: [...columns] };
}

/** One value of `column` as a record holds it. */
export function plainValue(column: Column, row: number): TableRecord[string] {
  if (Number.isNaN(column.values[row])) return null;
  return column.type === 'date' ? formatDate(column.values[row], column.hasTime) : column.values[row];
}

/** The rows of `table` as plain objects. */
export function recordsFromTable({ rowCount, columns }: Table): TableRecord[] {
  return Array.from({ length: rowCount }, (_, row) =>
    Object.fromEntries(columns.map((column) => [column.name, plainValue(column, row)])),
  );
}
