import { createReadStream } from 'node:fs';
import { setImmediate } from 'node:timers/promises';
import { requireFunction, requirePositiveCount } from '@thalweg/core/internal';
import { decodeTable } from '../decode-table.js';
import { concatenate } from '../formats/bytes.js';
import { gunzipStream, isGzip } from '../formats/gzip.js';
import { checkReadOptions } from '../formats/options.js';
import { fillTables, planTable } from '../infer/build-table.js';
import { tableLimits, tooLarge } from '../limits.js';
import { namedSource, type Source } from '../source.js';
import type { Column, Table } from '../table.js';
import { pieceBytes } from '../text/blocks.js';
import { explainFileError } from './file-error.js';
import { isFolder, isStandardInput, nameOf, type ReadFileOptions, readTable } from './read.js';
import { gridOf, isText, openTextFile, spool, type TextFile } from './text-file.js';

/** The options of {@link streamTable}. */
export interface StreamTableOptions extends ReadFileOptions {
  /** The most cells in a chunk, which still has at least one row. Default 100,000. */
  chunkCells?: number;
  /** Told how many rows are done, each time that another chunk is asked for. */
  onProgress?: (progress: { readonly done: number; readonly total: number }) => void;
  signal?: AbortSignal;
}

type Pieces = AsyncIterableIterator<Uint8Array>;

async function* piecesAt(path: string, signal: AbortSignal | undefined): Pieces {
  try {
    for await (const piece of isStandardInput(path) ? process.stdin : createReadStream(path)) {
      signal?.throwIfAborted();
      yield piece;
    }
  } catch (error) {
    throw explainFileError(error, 'read', nameOf(path));
  }
}

async function* atMost(limit: number, pieces: Pieces, source: Source): Pieces {
  let length = 0;
  for await (const piece of pieces) {
    length += piece.length;
    if (length > limit) throw source.error(tooLarge(limit));
    yield piece;
  }
}

/** The start of `pieces`, and all of them again. */
async function peek(pieces: Pieces): Promise<{ head: Uint8Array; all: Pieces }> {
  const first: Uint8Array[] = [];
  for (let length = 0; length < pieceBytes; ) {
    const { done, value } = await pieces.next();
    if (done) break;
    first.push(value);
    length += value.length;
  }
  const head = concatenate(first);
  async function* all(): Pieces {
    try {
      yield head;
      yield* pieces;
    } finally {
      await pieces.return?.();
    }
  }
  return { head, all: all() };
}

/** Text as a file that can be walked, and any other format as the whole table. */
async function openInput(
  path: string,
  { labels, fileNames, ...options }: ReadFileOptions,
  source: Source,
  signal?: AbortSignal,
): Promise<TextFile | Table> {
  if (labels !== undefined || fileNames || (await isFolder(path)))
    return readTable(path, { ...options, labels, fileNames });
  const text = isStandardInput(path) ? undefined : await openTextFile(path, options);
  if (text) return text;

  const packed = await peek(piecesAt(path, signal));
  const { head, all } = isGzip(packed.head) ? await peek(gunzipStream(packed.all, source)) : packed;
  if (isText(head, options)) return spool(atMost(tableLimits.spooledBytes, all, source), source);
  const pieces: Uint8Array[] = [];
  for await (const piece of atMost(tableLimits.bytes, all, source)) pieces.push(piece);
  if (isGzip(head)) throw source.error('it is compressed twice over. Unpack it once.');
  return decodeTable(concatenate(pieces), options);
}

function* slices({ rowCount, columns }: Table, chunkRows: number): Iterable<Table> {
  for (let start = 0; start < rowCount; start += chunkRows) {
    const end = Math.min(rowCount, start + chunkRows);
    yield {
      rowCount: end - start,
      columns: columns.map((column) => ({ ...column, values: column.values.slice(start, end) }) as Column),
    };
  }
}

/**
 * The rows that `readTable` gives, in chunks that all have the same columns and types. Delimited text and JSON rows
 * take constant memory: they are read once to decide the types, and again as chunks are asked for. For that, a pipe
 * or a gzip file is first copied to a temporary file. Other formats, and a table with `labels`, are read whole.
 */
export async function* streamTable(
  path: string,
  { chunkCells = 100_000, onProgress, signal, labels, fileNames, ...given }: StreamTableOptions = {},
): AsyncGenerator<Table> {
  requirePositiveCount('streamTable', { chunkCells });
  if (onProgress !== undefined) requireFunction('streamTable', { onProgress });
  checkReadOptions(given);
  signal?.throwIfAborted();
  const options = { ...given, name: given.name ?? nameOf(path) };
  const source = namedSource(options.name, options.onNotice);
  const rowsFor = (width: number): number => Math.max(1, Math.floor(chunkCells / width));

  async function pause(): Promise<void> {
    await setImmediate();
    signal?.throwIfAborted();
  }

  async function* deliver(chunks: Iterable<Table | undefined>, total: number): AsyncGenerator<Table> {
    let done = 0;
    for (const chunk of chunks) {
      await pause();
      if (!chunk) continue;
      yield chunk;
      done += chunk.rowCount;
      onProgress?.({ done, total });
    }
  }

  const input = await openInput(path, { ...options, labels, fileNames }, source, signal);
  if ('columns' in input) return yield* deliver(slices(input, rowsFor(input.columns.length)), input.rowCount);
  try {
    const grid = gridOf(input, options, source);
    const planning = planTable(grid, options, Infinity, source);
    let step = planning.next();
    for (; !step.done; step = planning.next()) await pause();
    const plan = step.value;
    yield* deliver(fillTables(grid, plan, rowsFor(plan.names.length), source), plan.rowCount);
  } finally {
    await input.file.close();
  }
}
