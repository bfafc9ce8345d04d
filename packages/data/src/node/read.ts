import { open, stat } from 'node:fs/promises';
import { setImmediate } from 'node:timers/promises';
import { ThalwegError } from '@thalweg/core';
import { requireBoolean, requireCount, requireNoOtherOptions } from '@thalweg/core/internal';
import { decodeTable } from '../decode-table.js';
import { catalog, checkOptionsApply } from '../formats/catalog.js';
import { checkReadOptions, type ReadTableOptions } from '../formats/options.js';
import { wholeTable } from '../infer/build-table.js';
import { joinByRow, type Labels } from '../labels.js';
import { tableLimits, tooLarge } from '../limits.js';
import { namedSource } from '../source.js';
import type { Table } from '../table.js';
import { explainFileError } from './file-error.js';
import { gridOf, openTextFile } from './text-file.js';

/** The options of {@link readBytes}. */
export interface ReadBytesOptions {
  /** A longer input is refused. Default 2,000,000,000. */
  maxBytes?: number;
}

/** The options of {@link readTable}. */
export interface ReadFileOptions extends ReadTableOptions {
  /** The path of a table whose columns are added: by file name to a folder of images, and else row by row. */
  labels?: string;
  /** For a folder of images: whether the first column is `file`, the path of each in the folder. Default false. */
  fileNames?: boolean;
}

export function isStandardInput(path: string): boolean {
  return path === '-' || path === '/dev/stdin';
}

export function nameOf(path: string): string {
  return isStandardInput(path) ? 'standard input' : path;
}

/** Nothing if the stream is longer than `maxBytes`. */
async function readStream(
  stream: AsyncIterable<Uint8Array>,
  maxBytes: number,
): Promise<Uint8Array | undefined> {
  const chunks: Uint8Array[] = [];
  let length = 0;
  for await (const chunk of stream) {
    length += chunk.length;
    if (length > maxBytes) return undefined;
    chunks.push(chunk);
  }
  return Buffer.concat(chunks, length);
}

/** Nothing if the file is longer than `maxBytes`. */
async function readPath(path: string, maxBytes: number): Promise<Uint8Array | undefined> {
  const file = await open(path);
  try {
    const stats = await file.stat();
    if (!stats.isFile()) return await readStream(file.createReadStream({ autoClose: false }), maxBytes);
    return stats.size > maxBytes ? undefined : await file.readFile();
  } finally {
    await file.close();
  }
}

/** Reads a whole file or pipe. `-` is standard input. */
export async function readBytes(
  path: string,
  { maxBytes = 2e9, ...rest }: ReadBytesOptions = {},
): Promise<Uint8Array> {
  requireNoOtherOptions('readBytes', rest);
  requireCount('readBytes', { maxBytes });
  const reading = isStandardInput(path) ? readStream(process.stdin, maxBytes) : readPath(path, maxBytes);
  const bytes = await reading.catch((error: unknown) => {
    throw explainFileError(error, 'read', nameOf(path));
  });
  if (!bytes) throw namedSource(nameOf(path)).error(tooLarge(maxBytes));
  return bytes;
}

export async function isFolder(path: string): Promise<boolean> {
  return !isStandardInput(path) && (await stat(path).catch(() => undefined))?.isDirectory() === true;
}

/** Reads an ordinary file of text in pieces, so that only its values are held. Nothing for any other input. */
async function readTextFile(
  path: string,
  options: ReadTableOptions & { name: string },
): Promise<Table | undefined> {
  const text = isStandardInput(path) ? undefined : await openTextFile(path, options);
  if (!text) return undefined;
  try {
    const source = namedSource(options.name, options.onNotice);
    if (text.size > tableLimits.textFileBytes) throw source.error(tooLarge(tableLimits.textFileBytes));
    let table: Table | undefined;
    for (table of wholeTable(gridOf(text, options, source), options, source)) await setImmediate();
    return table;
  } finally {
    await text.file.close();
  }
}

/** Reads a table from a file, as `decodeTable` does, or from a folder of images. `-` is standard input. */
export async function readTable(path: string, given: ReadFileOptions = {}): Promise<Table> {
  const { labels, fileNames, ...options } = given;
  checkReadOptions(options);
  if (labels !== undefined && typeof labels !== 'string')
    throw new ThalwegError(`The labels option must be a path, got ${JSON.stringify(labels)}.`);
  if (fileNames !== undefined) requireBoolean('readTable', { fileNames });
  const named = { ...options, name: options.name ?? nameOf(path) };
  const source = namedSource(named.name, options.onNotice);
  const readLabels = async (file: string): Promise<Labels> => ({
    name: nameOf(file),
    table: await readTable(file, { onNotice: options.onNotice }),
  });

  if ((options.format ?? 'images') === 'images' && (await isFolder(path))) {
    checkOptionsApply({ ...catalog.images, kind: 'a folder of images' }, options, source);
    const { readImageFolder } = await import('./image-folder.js');
    return readImageFolder(path, { labels, fileNames, readLabels }, source);
  }
  if (fileNames) throw source.error('the fileNames option is for a folder of images. Leave it out.');
  const table =
    (await readTextFile(path, named)) ??
    (await decodeTable(await readBytes(path, { maxBytes: tableLimits.bytes }), named));
  return labels === undefined ? table : joinByRow(table, await readLabels(labels), source);
}
