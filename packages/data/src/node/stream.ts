import { requireCount } from '@thalweg/core';
import type { ReadTableOptions } from '../formats/options.js';
import type { Column, Table } from '../table.js';
import { readTable } from './read.js';

export interface StreamTableOptions extends ReadTableOptions {
  /** The most cells in a chunk, which still has at least one row. Default 100,000. */
  chunkCells?: number;
}

/** The rows that `readTable` gives, in chunks that all have the same columns and types. */
export async function* streamTable(
  path: string,
  { chunkCells = 100_000, ...options }: StreamTableOptions = {},
): AsyncGenerator<Table> {
  requireCount('streamTable', { chunkCells });
  const { rowCount, columns } = await readTable(path, options);
  const rows = Math.max(1, Math.floor(chunkCells / columns.length));
  for (let start = 0; start < rowCount; start += rows) {
    const end = Math.min(rowCount, start + rows);
    yield {
      rowCount: end - start,
      columns: columns.map((column) => ({ ...column, values: column.values.slice(start, end) }) as Column),
    };
  }
}
