import { open, stat } from 'node:fs/promises';
import { setImmediate } from 'node:timers/promises';
import { requireCount, requireNoOtherOptions } from '@thalweg/core';
import { decodeTable } from '../decode-table.js';
import { catalog, checkOptionsApply } from '../formats/catalog.js';
import { checkReadOptions, type ReadTableOptions } from '../formats/options.js';
import { wholeTable } from '../infer/build-table.js';
import { tableLimits, tooLarge } from '../limits.js';
import { namedSource } from '../source.js';
import type { Table } from '../table.js';
import { explainFileError } from './file-error.js';
import { gridOf, openTextFile } from './text-file.js';

export interface ReadBytesOptions {
  /** A longer input is refused. Default 2,000,000,000. */
  maxBytes?: number;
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
export async function readTable(path: string, options: ReadTableOptions = {}): Promise<Table> {
  checkReadOptions(options);
  if ((options.format ?? 'images') === 'images' && (await isFolder(path))) {
    const source = namedSource(options.name ?? path, options.onNotice);
    checkOptionsApply({ ...catalog.images, kind: 'a folder of images' }, options, source);
    const { readImageFolder } = await import('./image-folder.js');
    return readImageFolder(path, source);
  }
  const named = { ...options, name: options.name ?? nameOf(path) };
  return (
    (await readTextFile(path, named)) ??
    decodeTable(await readBytes(path, { maxBytes: tableLimits.bytes }), named)
  );
}
