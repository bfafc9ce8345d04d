import { access } from 'node:fs/promises';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { ThalwegError } from '@thalweg/core';
import { requireFunction, requireNoOtherOptions } from '@thalweg/core/internal';
import { readBytes } from '@thalweg/data/node';
import { DISTILBERT_FILES, decodeDistilBert, type PretrainedDistilBert } from '../text/pretrained.js';
import { downloadOnce } from './download.js';

/** The options of {@link readDistilBert}. */
export interface ReadDistilBertOptions {
  /** A model as transformers saves it. Without one, `distilbert/distilbert-base-uncased` is downloaded. */
  folder?: string;
  /** Where downloads are kept. Default `THALWEG_CACHE_DIR`, or else `thalweg` in `XDG_CACHE_HOME` or `~/.cache`. */
  cacheFolder?: string;
  /** The hub. Default `HF_ENDPOINT`, or else `https://huggingface.co`. */
  endpoint?: string;
  /** Hears of the download, in bytes. */
  onProgress?: (progress: { readonly done: number; readonly total: number }) => void;
  signal?: AbortSignal;
}

const NAME = 'readDistilBert';
const REPOSITORY = 'distilbert/distilbert-base-uncased';
const REVISION = '12040accade4e8a0f71eabdb258fecc2e7e948be';
const CONTENTS = [
  ['config.json', 483, '69c94b0222d5d1f4b0ad027ca7416cdafb98378cbbb8305d0bf47c9365c60c83'],
  ['vocab.txt', 231_508, '07eced375cec144d27c900241f3e339478dec958f92fddbc551f295c992038a3'],
  ['model.safetensors', 267_954_768, '5e3f1108e3cb34ee048634875d8482665b65ac713291a7e32396fb18f6ff0063'],
] as const;

type Files = Record<string, Uint8Array>;

async function readFolder(folder: string): Promise<Files> {
  const exists = (path: string): Promise<boolean> =>
    access(path).then(
      () => true,
      () => false,
    );
  if (!(await exists(folder)))
    throw new ThalwegError(`Cannot read DistilBERT from ${folder}: there is no such folder. Check the path.`);
  const files: Files = {};
  for (const name of DISTILBERT_FILES) {
    if (await exists(join(folder, name))) files[name] = await readBytes(join(folder, name));
  }
  return files;
}

async function download({
  cacheFolder = process.env.THALWEG_CACHE_DIR ||
    join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'thalweg'),
  endpoint = process.env.HF_ENDPOINT || 'https://huggingface.co',
  onProgress,
  signal,
}: ReadDistilBertOptions): Promise<Files> {
  const total = CONTENTS.reduce((sum, [, bytes]) => sum + bytes, 0);
  const files: Files = {};
  let before = 0;
  for (const [name, bytes, sha256] of CONTENTS) {
    const url = `${endpoint.replace(/\/+$/, '')}/${REPOSITORY}/resolve/${REVISION}/${name}`;
    files[name] = await downloadOnce({ url, bytes, sha256 }, join(cacheFolder, REPOSITORY, name), {
      onBytes: (count) => onProgress?.({ done: before + count, total }),
      signal,
    });
    before += bytes;
  }
  return files;
}

/** DistilBERT's weights and vocabulary, from a folder or from the hub. A download is 268 MB, and happens once. */
export async function readDistilBert(options: ReadDistilBertOptions = {}): Promise<PretrainedDistilBert> {
  const { folder, cacheFolder, endpoint, onProgress, signal, ...rest } = options;
  requireNoOtherOptions(NAME, rest);
  if (onProgress !== undefined) requireFunction(NAME, { onProgress });
  for (const [name, value] of Object.entries({ folder, cacheFolder, endpoint })) {
    if (value !== undefined && (typeof value !== 'string' || value === ''))
      throw new ThalwegError(
        `${NAME}: ${name} must be text that is not empty, got ${JSON.stringify(value)}.`,
      );
  }
  if (folder !== undefined && (cacheFolder ?? endpoint) !== undefined)
    throw new ThalwegError(
      `${NAME}: cacheFolder and endpoint are for a download. Leave them out, or folder.`,
    );
  signal?.throwIfAborted();
  const files = await (folder === undefined ? download(options) : readFolder(folder));
  return decodeDistilBert(files, { name: folder ?? REPOSITORY });
}
