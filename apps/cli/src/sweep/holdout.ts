import { ThalwegError } from '@thalweg/core';
import { type Column, type Table, tableFromColumns } from '@thalweg/data';
import { shareOf } from './space.js';

export interface Parts {
  readonly train: Table;
  /** The rows that rank the trials, and that none of them sees. */
  readonly heldOut: Table;
}

function rowsWhere({ columns }: Table, keeps: (row: number) => boolean): Table {
  return tableFromColumns(
    columns.map((column) => ({ ...column, values: column.values.filter((_, row) => keeps(row)) }) as Column),
  );
}

/** Sets a random share of the rows aside, by selection sampling. Both parts keep the table's order. */
export function holdOut(table: Table, share: number, seed: number): Parts {
  const { rowCount } = table;
  let wanted = Math.round(share * rowCount);
  if (wanted < 1 || wanted === rowCount) {
    throw new ThalwegError(
      `--holdout ${share} of ${rowCount} rows leaves none to ${wanted < 1 ? 'rank by' : 'train on'}. Change it, or add rows.`,
    );
  }
  const isHeld = new Uint8Array(rowCount);
  for (let row = 0; row < rowCount; row++) {
    if (shareOf(seed, row) * (rowCount - row) >= wanted) continue;
    isHeld[row] = 1;
    wanted--;
  }
  return {
    train: rowsWhere(table, (row) => !isHeld[row]),
    heldOut: rowsWhere(table, (row) => isHeld[row] === 1),
  };
}
