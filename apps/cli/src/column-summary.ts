import { type Column, recordsFromTable, type Stray, type Table } from '@thalweg/data';

export interface ColumnSummary {
  readonly name: string;
  readonly type: Column['type'];
  readonly missing: number;
  /** Of the finite values of a column of numbers, if it has any. */
  readonly mean: number | null;
  /** The first value that is there, cut short. */
  readonly first?: string;
  readonly stray?: Stray;
}

export interface TableSummary {
  readonly rows: number;
  readonly columns: readonly ColumnSummary[];
}

interface Totals {
  missing: number;
  finite: number;
  /** Neumaier's compensated sum is `sum + lost`. */
  sum: number;
  lost: number;
  /** The sum times `SMALL`, for when the sum itself overflows. */
  smallSum: number;
  first?: string;
}

const SMALL = 2 ** -64;
const LONGEST_VALUE = 40;

function textAt(column: Column, row: number): string {
  const columns = [{ ...column, name: 'value', values: column.values.slice(row, row + 1) } as Column];
  const text = String(recordsFromTable({ rowCount: 1, columns })[0].value);
  return text.length > LONGEST_VALUE ? `${text.slice(0, LONGEST_VALUE)}…` : text;
}

function add(totals: Totals, column: Column): void {
  for (let row = 0; row < column.values.length; row++) {
    const value = column.values[row];
    if (value === null || Number.isNaN(value)) totals.missing++;
    else totals.first ??= textAt(column, row);
    if (typeof value !== 'number' || !Number.isFinite(value)) continue;
    const { sum } = totals;
    totals.sum += value;
    totals.lost += Math.abs(sum) >= Math.abs(value) ? sum - totals.sum + value : value - totals.sum + sum;
    totals.smallSum += value * SMALL;
    totals.finite++;
  }
}

function meanOf({ finite, sum, lost, smallSum }: Totals): number | null {
  if (finite === 0) return null;
  return Number.isFinite(sum) ? (sum + lost) / finite : smallSum / finite / SMALL;
}

/** Sums up a table from its chunks, holding one at a time. */
export async function summarise(chunks: AsyncIterable<Table>): Promise<TableSummary> {
  const totals: Totals[] = [];
  let last: readonly Column[] = [];
  let rows = 0;
  for await (const { rowCount, columns } of chunks) {
    for (const [index, column] of columns.entries()) {
      totals[index] ??= { missing: 0, finite: 0, sum: 0, lost: 0, smallSum: 0 };
      add(totals[index], column);
    }
    rows += rowCount;
    last = columns;
  }
  const columns = last.map((column, index) => ({
    name: column.name,
    type: column.type,
    missing: totals[index].missing,
    mean: column.type === 'number' ? meanOf(totals[index]) : null,
    first: totals[index].first,
    stray: column.type === 'category' ? column.stray : undefined,
  }));
  return { rows, columns };
}
