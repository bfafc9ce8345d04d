import { access, constants, mkdir, mkdtemp, readdir, rename, rm, rmdir } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { ThalwegError } from '@thalweg/core';
import { readBytes, writeFileAtomic } from '@thalweg/data/node';
import { lookAt, requireSpared, writing } from './files.js';

const MODEL_FILE = 'model.safetensors';

/** In the order of writing. The model is last, so a folder that has one is a finished run. */
const RUN_FILES = ['config.yaml', 'metrics.jsonl', 'report.html', MODEL_FILE] as const;

export type RunContents = Readonly<Record<(typeof RUN_FILES)[number], string | Uint8Array>>;

const STAGING_PREFIX = '.unfinished-';

async function nearestExisting(path: string): Promise<string> {
  return path === dirname(path) || (await lookAt(path)) ? path : nearestExisting(dirname(path));
}

export async function isFinished(folder: string): Promise<boolean> {
  return (await lookAt(join(folder, MODEL_FILE))) !== undefined;
}

/** Clears away what a fit that was killed in its last writes left aside. Only the folder's one writer may call it. */
export function removeStaging(folder: string): Promise<void> {
  return writing(folder, async () => {
    for (const name of await readdir(folder))
      if (name.startsWith(STAGING_PREFIX)) await rm(join(folder, name), { recursive: true, force: true });
  });
}

/** Refuses a folder that cannot take a run, or where one would destroy something. It leaves nothing behind. */
export async function checkRunFolder(
  folder: string,
  { data, force }: { data: string; force: boolean },
): Promise<void> {
  if (folder === '' || folder === '-' || (await lookAt(folder))?.isDirectory() === false) {
    throw new ThalwegError(`--out must name a folder for the run, and "${folder}" is not one.`);
  }
  for (const name of RUN_FILES) await requireSpared(join(folder, name), [data]);
  for (const name of RUN_FILES.toReversed()) {
    const path = join(folder, name);
    const existing = await lookAt(path);
    if (!existing) continue;
    if (!existing.isFile())
      throw new ThalwegError(`Cannot write ${path}: it is not a file. Choose another --out.`);
    if (!force) {
      const held = name === MODEL_FILE ? 'a finished run' : name;
      throw new ThalwegError(
        `${folder} already holds ${held}. Choose another --out, or pass --force to replace it.`,
      );
    }
    await writing(path, () => access(path, constants.W_OK));
  }
  const parent = await nearestExisting(resolve(folder));
  await writing(folder, async () => rmdir(await mkdtemp(join(parent, STAGING_PREFIX))));
}

/** Writes every file aside first, and only then moves them into place, so a failed write leaves an old run whole. */
export function writeRun(
  folder: string,
  contents: RunContents,
  { force }: { force: boolean },
): Promise<void> {
  return writing(folder, async () => {
    await mkdir(folder, { recursive: true });
    const staging = await mkdtemp(join(folder, STAGING_PREFIX));
    try {
      for (const name of RUN_FILES) await writeFileAtomic(join(staging, name), contents[name]);
    } catch (error) {
      await rm(staging, { recursive: true, force: true });
      throw error;
    }
    if (!force && (await lookAt(join(folder, MODEL_FILE)))) {
      throw new ThalwegError(`Another fit finished in ${folder} in the meantime. This run is in ${staging}.`);
    }
    for (const name of RUN_FILES) await rename(join(staging, name), join(folder, name));
    await rmdir(staging);
  });
}

export interface StoredRun {
  /** What messages call the model. */
  readonly name: string;
  readonly bytes: Uint8Array;
  /** The run's own files, which no output may replace. */
  readonly files: readonly string[];
}

/** Reads the model of `run`, which is a run folder or the model file itself. */
export async function readRun(run: string): Promise<StoredRun> {
  if (run === '-') return { name: 'standard input', bytes: await readBytes(run), files: [run] };
  const found = await lookAt(run);
  if (!found)
    throw new ThalwegError(`Cannot find the run ${run}. Check the path, or make one with thalweg fit.`);
  if (found.isFile() && /\.(?:[ct]sv|xlsx|parquet)$/i.test(run))
    throw new ThalwegError(
      `${run} is named as a table, and a run is needed there. RUN comes before DATA; make one with thalweg fit.`,
    );
  if (!found.isDirectory()) return { name: run, bytes: await readBytes(run), files: [run] };
  const name = join(run, MODEL_FILE);
  if (!(await lookAt(name))) {
    throw new ThalwegError(
      `${run} is not a finished run: it has no ${MODEL_FILE}. Make one with thalweg fit.`,
    );
  }
  return { name, bytes: await readBytes(name), files: RUN_FILES.map((file) => join(run, file)) };
}
