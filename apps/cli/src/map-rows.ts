import { type Column, type Table, tableFromColumns } from '@thalweg/data';
import { parsePixelName } from '@thalweg/data/internal';
import { streamTable } from '@thalweg/data/node';
import { type Chunk, chunkNotices } from './chunk-notices.js';
import { requireCsvName } from './file-names.js';
import { lookAt } from './files.js';
import { notice } from './flags.js';
import { writeTable } from './output.js';
import { progressBar } from './progress.js';
import { type ReaderFlags, readerOptions } from './reader.js';

const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** Holds back a signal until `write` has removed its unfinished file, and then lets it end the process. */
async function tidyingOnSignal(controller: AbortController, write: () => Promise<void>): Promise<void> {
  const stop = (signal: NodeJS.Signals): void => controller.abort(signal);
  for (const signal of STOP_SIGNALS) process.once(signal, stop);
  try {
    await write();
  } finally {
    for (const signal of STOP_SIGNALS) process.off(signal, stop);
    if (controller.signal.aborted) process.kill(process.pid, controller.signal.reason);
  }
}

/** An image in a folder is known by its `file`, and thousands of pixels would only bury what is said of it. */
function withoutPixels({ columns }: Table): Table {
  return tableFromColumns(columns.filter(({ name }) => !parsePixelName(name)));
}

/**
 * Reads `data` in chunks, and writes what `transform` makes of each to `--out` as one CSV. A chunk is read only when
 * the last has been written, so memory is constant however slowly the output is taken.
 */
export async function mapRows(
  data: string,
  flags: ReaderFlags & { out: string },
  transform: (table: Table, chunk: Chunk) => Promise<Table>,
): Promise<void> {
  requireCsvName(flags.out);
  const notices = chunkNotices();
  const controller = new AbortController();
  // Rows that go to the terminal would be mixed up with a bar.
  const bar = flags.out === '-' && process.stdout.isTTY ? undefined : progressBar();
  const isFolder = (await lookAt(data))?.isDirectory();
  const chunks = streamTable(data, {
    ...readerOptions(flags),
    fileNames: isFolder,
    signal: controller.signal,
    onProgress: (progress) => bar?.({ phase: 'rows', ...progress }),
  });
  // Whatever is wrong with the input shows by the first chunk, before the output is touched.
  let next = await chunks.next();
  async function* results(): AsyncGenerator<Table> {
    for (; !next.done; next = await chunks.next()) {
      const result = await transform(next.value, notices.next(next.value.rowCount));
      yield isFolder ? withoutPixels(result) : result;
    }
  }
  const write = (): Promise<void> => writeTable(flags.out, results());
  try {
    await (flags.out === '-' ? write() : tidyingOnSignal(controller, write));
  } finally {
    await chunks.return(undefined);
  }
  for (const message of notices.summary()) notice(message);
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
