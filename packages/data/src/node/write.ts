import { randomUUID } from 'node:crypto';
import { constants, type Stats } from 'node:fs';
import { access, open, readlink, realpath, rename, rm, stat, writeFile } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { codeOf, explainFileError } from './file-error.js';

/** Text, which is written as UTF-8, or bytes. */
export type FilePiece = string | Uint8Array;
/** What a file can be written from: one piece, or a stream of them. */
export type FileContents = FilePiece | Iterable<FilePiece> | AsyncIterable<FilePiece>;

/** These go through the process's own streams: opening them anew fails on a socket, and loses a shell's `>>`. */
const standardStreams = new Map<string, 'stdout' | 'stderr'>([
  ['-', 'stdout'],
  ['/dev/stdout', 'stdout'],
  ['/dev/fd/1', 'stdout'],
  ['/dev/stderr', 'stderr'],
  ['/dev/fd/2', 'stderr'],
]);

function piecesOf(contents: FileContents): Iterable<FilePiece> | AsyncIterable<FilePiece> {
  return typeof contents === 'string' || contents instanceof Uint8Array ? [contents] : contents;
}

function writeStream(stream: NodeJS.WriteStream, contents: FilePiece): Promise<void> {
  return new Promise((done, fail) => {
    stream.once('error', fail);
    stream.write(contents, (error) => {
      if (error) return fail(error);
      stream.off('error', fail);
      done();
    });
  });
}

async function statIfPresent(path: string): Promise<Stats | undefined> {
  try {
    return await stat(path);
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return undefined;
    throw error;
  }
}

/** Where the symbolic links at `path` lead, even if nothing is there yet. They must not loop. */
async function followLinks(path: string): Promise<string> {
  const target = await readlink(path).catch(() => undefined);
  return target === undefined ? path : followLinks(resolve(await realpath(dirname(path)), target));
}

async function replaceFile(path: string, contents: FileContents, old: Stats | undefined): Promise<void> {
  // Renaming needs only the folder's permission, and would get round a file's being read-only.
  if (old) await access(path, constants.W_OK);
  const temporary = join(dirname(path), `.${randomUUID()}.tmp`);
  const file = await open(temporary, 'wx');
  try {
    try {
      if (old) await file.chmod(old.mode);
      await writeFile(file, piecesOf(contents));
      await file.sync();
    } finally {
      await file.close();
    }
    await rename(temporary, path);
  } catch (error) {
    await rm(temporary, { force: true });
    throw error;
  }
}

/**
 * Writes a file whole or not at all, by renaming a finished copy over it. Symbolic links and permissions are kept.
 * Pipes and devices cannot be replaced, so they are written directly. `-` is standard output.
 * Contents may come in pieces, and each is asked for only when the last has been written.
 */
export async function writeFileAtomic(path: string, contents: FileContents): Promise<void> {
  try {
    const stream = standardStreams.get(path);
    if (stream) {
      for await (const piece of piecesOf(contents)) await writeStream(process[stream], piece);
      return;
    }
    const old = await statIfPresent(path);
    if (old && !old.isFile()) return await writeFile(path, piecesOf(contents), { flag: 'a' });
    return await replaceFile(await followLinks(path), contents, old);
  } catch (error) {
    throw explainFileError(error, 'write', path);
  }
}
