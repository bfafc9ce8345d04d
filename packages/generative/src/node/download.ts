// Files of known contents, downloaded once.
import { createHash } from 'node:crypto';
import { mkdir, readdir, readFile, rm, stat } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { ThalwegError } from '@thalweg/core';
import { writeFileAtomic } from '@thalweg/data/node';

export interface RemoteFile {
  readonly url: string;
  readonly bytes: number;
  readonly sha256: string;
}

export interface DownloadOptions {
  /** Hears how many bytes have come. */
  readonly onBytes?: (count: number) => void;
  readonly signal?: AbortSignal;
}

/** A temporary file that has not grown for this long was left by a process that was killed. */
const ABANDONED_MILLISECONDS = 10 * 60_000;

const digestOf = (bytes: Uint8Array): string => createHash('sha256').update(bytes).digest('hex');

function failure(url: string, words: string, cause?: unknown): ThalwegError {
  return new ThalwegError(
    `Cannot download ${url}: ${words}. Nothing of it was kept. Try again, or read the model from a folder.`,
    { code: 'unavailable', cause },
  );
}

/** `fetch` keeps the telling part of an error in its cause. */
function reasonOf(error: unknown): string {
  const { message, cause } = error as Error;
  return (cause as Error | undefined)?.message || message;
}

/** The pieces of the file. It throws before it ends unless together they are the file that was expected. */
async function* checkedPieces(
  { url, bytes, sha256 }: RemoteFile,
  { onBytes, signal }: DownloadOptions,
): AsyncIterable<Uint8Array> {
  const response = await fetch(url, { signal }).catch((error: unknown) => {
    signal?.throwIfAborted();
    throw failure(url, `the server cannot be reached (${reasonOf(error)})`, error);
  });
  if (!response.ok || !response.body) {
    await response.body?.cancel();
    throw failure(url, `the server answered with status ${response.status}`);
  }
  const hash = createHash('sha256');
  let received = 0;
  const interrupted = (cause?: unknown): ThalwegError =>
    failure(url, `the download was interrupted after ${received} of ${bytes} bytes`, cause);
  try {
    for await (const piece of response.body) {
      received += piece.length;
      if (received > bytes) break;
      hash.update(piece);
      yield piece;
      onBytes?.(received);
    }
  } catch (error) {
    signal?.throwIfAborted();
    throw interrupted(error);
  }
  if (received < bytes) throw interrupted();
  if (received > bytes || hash.digest('hex') !== sha256)
    throw failure(url, 'what came is not the expected file: its size or SHA-256 differs');
}

async function prepareFolder(folder: string): Promise<void> {
  await mkdir(folder, { recursive: true }).catch((error: unknown) => {
    throw new ThalwegError(
      `Cannot make the cache folder ${folder} (${reasonOf(error)}). Name another in THALWEG_CACHE_DIR.`,
      { cause: error },
    );
  });
  for (const name of await readdir(folder)) {
    if (!/^\.[\da-f-]{36}\.tmp$/.test(name)) continue;
    const stats = await stat(join(folder, name)).catch(() => undefined);
    if (stats && Date.now() - stats.mtimeMs > ABANDONED_MILLISECONDS)
      await rm(join(folder, name), { force: true });
  }
}

/** The file's contents, from `path` if they are whole there. Otherwise they are downloaded to it first. */
export async function downloadOnce(
  file: RemoteFile,
  path: string,
  options: DownloadOptions = {},
): Promise<Uint8Array> {
  const kept = await readFile(path).catch(() => undefined);
  if (kept && digestOf(kept) === file.sha256) return kept;
  await prepareFolder(dirname(path));
  await writeFileAtomic(path, checkedPieces(file, options));
  return readFile(path);
}
