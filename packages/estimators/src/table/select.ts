import { ThalwegError } from '@thalweg/core';
import type { Column, NumberColumn, Table } from '@thalweg/data';
import type { Rows } from '../numeric/rows.js';
import { completeRows, counted, listed, quote, requireColumn, textCause, toRows } from './columns.js';
import { findDependent } from './whitening.js';

export const MAX_COLUMNS = 100;
const LEAST_ROWS = 10;
const LARGEST = 1e300;

/** Why the finite values of a column cannot be modelled, to follow its name. */
function valuesCause(values: Float64Array): string | undefined {
  let [low, high] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
  for (const x of values) if (Number.isFinite(x)) [low, high] = [Math.min(low, x), Math.max(high, x)];
  if (low > high) return 'is empty';
  if (low === high) return `is constant (always ${low})`;
  if (Math.max(-low, high) > LARGEST) return `has values beyond ±${LARGEST}`;
  return high - low < 1 / LARGEST ? `varies by less than ${1 / LARGEST}` : undefined;
}

function requireRows(count: number, width: number, gaps?: string): void {
  const needed = Math.max(LEAST_ROWS, 2 * width);
  if (count >= needed) return;
  const cause = gaps ? `, after leaving out ${gaps}` : '';
  throw new ThalwegError(
    `fit: too few rows: it takes at least ${needed} complete rows to model ${counted(width, 'column')}, got ${count}${cause}. ` +
      `Add rows${width > 1 && (gaps || count >= LEAST_ROWS) ? ', or choose fewer columns' : ''}.`,
  );
}

/**
 * The columns and rows that a density can be fitted to. A column that cannot be used is an error if it is among
 * `names`, and else is left out with a notice.
 */
export function selectData(
  table: Table,
  names: readonly string[] | undefined,
  onNotice?: (message: string) => void,
): { names: string[]; rows: Rows } {
  const candidates = names?.map((name) => requireColumn('fit', table, name)) ?? table.columns;
  const twice = names && candidates.find((column, i) => candidates.indexOf(column) < i);
  if (twice) throw new ThalwegError(`fit: columns names ${quote(twice.name)} twice. Name it once.`);
  if (table.rowCount < LEAST_ROWS) {
    throw new ThalwegError(
      `fit: too few rows: it takes at least ${LEAST_ROWS}, got ${table.rowCount}. Add rows.`,
    );
  }

  const leftOut: string[] = [];
  const keeps = (column: Column, cause: string | undefined): boolean => {
    if (!cause) return true;
    const reason = `${quote(column.name)} ${cause}`;
    if (names)
      throw new ThalwegError(
        `fit: the column ${reason}, so it cannot be modelled. Leave it out of the columns.`,
      );
    leftOut.push(reason);
    return false;
  };
  let columns = candidates.filter((column): column is NumberColumn =>
    keeps(column, column.type === 'number' ? valuesCause(column.values) : textCause(column)),
  );
  if (columns.length > MAX_COLUMNS) {
    throw new ThalwegError(
      `fit: too many columns: the limit is ${MAX_COLUMNS} of numbers, got ${columns.length}. Choose some with columns.`,
    );
  }

  // Dropping a column can bring rows back, so go round until nothing changes.
  while (columns.length > 0) {
    const { indices, gaps } = completeRows(columns);
    requireRows(indices.length, columns.length, gaps);
    const varying = columns.filter((column) => {
      const cause = valuesCause(Float64Array.from(indices, (row) => column.values[row]));
      return keeps(column, cause && `${cause} in the rows without gaps`);
    });
    if (varying.length < columns.length) {
      columns = varying;
      continue;
    }
    const rows = toRows(columns, indices);
    const dependent = findDependent(rows);
    if (!dependent) {
      if (leftOut.length > 0)
        onNotice?.(`Left out ${counted(leftOut.length, 'column')}: ${listed(leftOut, 50)}.`);
      if (gaps) onNotice?.(`Left out ${gaps}.`);
      return { names: columns.map(({ name }) => name), rows };
    }
    const sources = listed(dependent.on.map((j) => quote(varying[j].name)));
    columns = varying.filter(
      (column, j) =>
        j !== dependent.column || keeps(column, `is a linear function of ${sources} (collinear)`),
    );
  }
  const causes = listed(leftOut) || 'the table has none';
  throw new ThalwegError(
    `fit: no column can be modelled: ${causes}. It needs a column of numbers that vary.`,
  );
}
