// Opens delimited text or JSON so that it can be walked twice without being held.
import { randomUUID } from 'node:crypto';
import { readSync } from 'node:fs';
import { type FileHandle, open, stat, unlink } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { decodeText, looksLikeText } from '../decode-text.js';
import { checkOptionsApply, isZip, tellFormat, textFormat } from '../formats/catalog.js';
import { isGzip } from '../formats/gzip.js';
import type { ReadTableOptions } from '../formats/options.js';
import type { Grid } from '../infer/grid.js';
import type { TableFormat } from '../parse-options.js';
import type { Source } from '../source.js';
import { type Bytes, pieceBytes } from '../text/blocks.js';
import { textGrid } from '../text/grid.js';
import { explainFileError } from './file-error.js';

export interface TextFile {
  readonly file: FileHandle;
  /** As it was when the file was opened. What is added later is not read. */
  readonly size: number;
}

/** Whether a file that starts with `head` is to be read as delimited text or JSON. */
export function isText(head: Uint8Array, { format, name = '' }: ReadTableOptions): boolean {
  if (isGzip(head) || isZip(head) || !looksLikeText(head)) return false;
  return format ? format === 'csv' || format === 'json' : !tellFormat(head, name.replace(/\.gz$/i, ''));
}

function bytesIn({ file, size }: TextFile, name: string): Bytes {
  return function* () {
    const piece = new Uint8Array(Math.min(size, pieceBytes));
    for (let at = 0, length = 1; at < size && length > 0; at += length) {
      try {
        length = readSync(file.fd, piece, 0, Math.min(piece.length, size - at), at);
      } catch (error) {
        throw explainFileError(error, 'read', name);
      }
      yield piece.subarray(0, length);
    }
  };
}

/** Nothing unless `path` is an ordinary file of text. */
export async function openTextFile(path: string, options: ReadTableOptions): Promise<TextFile | undefined> {
  // Merely opening a named pipe would disturb its writer.
  if (!(await stat(path).catch(() => undefined))?.isFile()) return undefined;
  const file = await open(path).catch((error: unknown) => {
    throw explainFileError(error, 'read', path);
  });
  let text: TextFile | undefined;
  try {
    const opened = { file, size: (await file.stat()).size };
    const [head] = bytesIn(opened, path)();
    if (head && isText(head, options)) text = opened;
    return text;
  } finally {
    if (!text) await file.close();
  }
}

/** Copies `pieces` to a temporary file that has no name, and so is gone when it is closed or the process is killed. */
export async function spool(pieces: AsyncIterable<Uint8Array>, source: Source): Promise<TextFile> {
  const refuse = (error: NodeJS.ErrnoException): never => {
    throw source.error(
      `it has to be copied to ${tmpdir()} to be read, which failed with ${error.code}. ` +
        'Set TMPDIR to a folder with room, or save it as an uncompressed file.',
    );
  };
  const path = join(tmpdir(), `thalweg-${randomUUID()}`);
  const file = await open(path, 'wx+', 0o600).catch(refuse);
  try {
    await unlink(path).catch(refuse);
    let size = 0;
    for await (const piece of pieces) {
      await file.writeFile(piece).catch(refuse);
      size += piece.length;
    }
    return { file, size };
  } catch (error) {
    await file.close();
    throw error;
  }
}

export function gridOf(text: TextFile, options: ReadTableOptions, source: Source): Grid {
  checkOptionsApply(textFormat, options, source);
  const decoded = decodeText(bytesIn(text, options.name ?? ''), options.encoding, source);
  return textGrid(decoded, { ...options, format: options.format as TableFormat | undefined }, source);
}
