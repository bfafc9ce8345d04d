import { ThalwegError } from '@thalweg/core';
import { sum } from '@thalweg/core/internal';
import type { Table } from '@thalweg/data';
import { pickRows, type Rows, range, rowAt } from '../numeric/rows.js';
import { bind, encodeRows } from './coding.js';
import { counted, listed, quote, requireColumn } from './columns.js';
import { type Field, fieldOf, type Layout, layoutOf, spell } from './fields.js';
import { findDependent } from './space.js';

const MOST_COLUMNS = 100;
const MOST_LEVELS = 1024;
const LEAST_ROWS = 10;

function leastRows({ measures }: Layout): number {
  return Math.max(LEAST_ROWS, 2 * measures.length);
}

function requireLimits({ measures, choices }: Layout): void {
  const sizes = [
    ['columns', MOST_COLUMNS, measures.length + choices.length],
    ['categories', MOST_LEVELS, sum(choices.map(({ levels }) => levels.length))],
  ] as const;
  for (const [what, most, count] of sizes) {
    if (count <= most) continue;
    throw new ThalwegError(
      `fit: too many ${what}: the limit is ${most} in all, got ${count}. Choose fewer with the columns option.`,
    );
  }
}

function encodeAll(layout: Layout, table: Table): Rows {
  return encodeRows(layout, bind('fit', layout, table), range(table.rowCount));
}

/** The rows that hold a value at all. */
function usableRows(layout: Layout, table: Table, onNotice?: (message: string) => void): Rows {
  const rows = encodeAll(layout, table);
  const isEmpty = range(rows.count).map((row) => rowAt(rows, row).every(Number.isNaN));
  const kept = range(rows.count).filter((row) => !isEmpty[row]);
  if (kept.length < leastRows(layout)) {
    throw new ThalwegError(
      `fit: too few rows: it takes at least ${leastRows(layout)} rows with values to model ${counted(rows.width, 'column')}, ` +
        `got ${kept.length}. Add rows${kept.length >= LEAST_ROWS ? ', or choose fewer columns' : ''}.`,
    );
  }
  const infinite = bind('fit', layout, table).filter(
    ({ column }) =>
      column.type !== 'category' && column.values.some((x) => Math.abs(x) === Number.POSITIVE_INFINITY),
  );
  if (infinite.length > 0)
    onNotice?.(`Infinities count as gaps, in ${listed(infinite.map(({ field }) => quote(field.name)))}.`);
  if (kept.length === rows.count) return rows;
  const empty = range(rows.count).flatMap((row) => (isEmpty[row] ? [row + 1] : []));
  onNotice?.(`Left out ${counted(empty.length, 'row')} with only gaps (row ${listed(empty, 5)}).`);
  return pickRows(rows, kept);
}

/**
 * The columns and rows that a density can be fitted to. A column that cannot be used is an error if it is among
 * `names`, and else is left out with a notice.
 */
export function selectData(
  table: Table,
  names: readonly string[] | undefined,
  onNotice?: (message: string) => void,
): { layout: Layout; rows: Rows } {
  const candidates = names?.map((name) => requireColumn('fit', table, name)) ?? table.columns;
  const twice = names && candidates.find((column, i) => candidates.indexOf(column) < i);
  if (twice) throw new ThalwegError(`fit: columns names ${quote(twice.name)} twice. Name it once.`);
  if (table.rowCount < LEAST_ROWS)
    throw new ThalwegError(
      `fit: too few rows: it takes at least ${LEAST_ROWS}, got ${table.rowCount}. Add rows.`,
    );

  const leftOut: string[] = [];
  const leaveOut = (name: string, cause: string): void => {
    const reason = `${quote(name)} ${cause}`;
    if (names)
      throw new ThalwegError(
        `fit: the column ${reason}, so it cannot be modelled. Leave it out of the columns.`,
      );
    leftOut.push(reason);
  };
  const fields: Field[] = [];
  for (const column of candidates) {
    const field = fieldOf(column);
    if (typeof field === 'string') leaveOut(column.name, field);
    else fields.push(field);
  }
  let layout = layoutOf(fields);
  const constants = layout.constants.map(
    ({ name, type, levels }) => `${quote(name)} is constant (always ${spell(type, levels[0])})`,
  );
  if (constants.length === fields.length) {
    const causes = listed([...constants, ...leftOut]) || 'the table has none';
    throw new ThalwegError(
      `fit: no column can be modelled: ${causes}. It needs numbers, dates or categories that vary.`,
    );
  }
  requireLimits(layout);

  while (layout.measures.length > 1) {
    const { measures } = layout;
    const dependent = findDependent(encodeAll(layoutOf(measures), table), leastRows(layout));
    if (!dependent) break;
    const sources = listed(dependent.on.map((j) => quote(measures[j].name)));
    leaveOut(measures[dependent.column].name, `is a linear function of ${sources} (collinear)`);
    layout = layoutOf(layout.fields.filter((field) => field !== measures[dependent.column]));
  }
  if (leftOut.length > 0)
    onNotice?.(`Left out ${counted(leftOut.length, 'column')}: ${listed(leftOut, 50)}.`);
  if (constants.length > 0) onNotice?.(`${listed(constants)}. Samples repeat a constant as it is.`);
  return { layout, rows: usableRows(layout, table, onNotice) };
}
