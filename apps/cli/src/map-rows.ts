import { type Column, type Table, tableFromColumns } from '@thalweg/data';
import { streamTable } from '@thalweg/data/node';
import { notice } from './flags.js';
import { writeTable } from './output.js';
import { type ReaderFlags, readerOptions } from './reader.js';

export interface Chunk {
  /** Takes the notices about this chunk. They are shown once, at the end. */
  onNotice(message: string): void;
  /** How many rows came before this chunk. */
  readonly firstRow: number;
}

/** Reads `data` in chunks, and writes what `transform` makes of each to `--out` as one CSV. */
export async function mapRows(
  data: string,
  flags: ReaderFlags & { out: string },
  transform: (table: Table, chunk: Chunk) => Promise<Table>,
): Promise<void> {
  const notices = new Set<string>();
  async function* results(): AsyncGenerator<Table> {
    let firstRow = 0;
    for await (const table of streamTable(data, readerOptions(flags))) {
      yield await transform(table, { onNotice: (message) => notices.add(message), firstRow });
      firstRow += table.rowCount;
    }
  }
  await writeTable(flags.out, results());
  for (const message of notices) notice(message);
}

/** Adds last columns. A name that is taken is numbered, so that the results of two models can stand side by side. */
export function withColumns(
  { columns }: Table,
  added: readonly Column[],
  onNotice: Chunk['onNotice'],
): Table {
  const taken = new Set(columns.map((column) => column.name));
  const renamed = added.map((column) => {
    const wanted = column.name;
    let name = wanted;
    for (let number = 2; taken.has(name); number++) name = `${wanted}_${number}`;
    if (name !== wanted) onNotice(`The table already has a column ${wanted}, so the new one is ${name}.`);
    taken.add(name);
    return { ...column, name };
  });
  return tableFromColumns([...columns, ...renamed]);
}
