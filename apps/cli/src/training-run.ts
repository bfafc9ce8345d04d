// A fit in a run folder: its lock, its checkpoints and its TensorBoard log.
import { isAbsolute, join, resolve } from 'node:path';
import { ThalwegError } from '@thalweg/core';
import type { FitOptions } from '@thalweg/estimators';
import type { CheckpointStore, Logger } from '@thalweg/train';
import { notice } from './flags.js';
import { Interruption, interruptible } from './interrupt.js';
import { lockFolder, requireUnlocked } from './lock.js';
import { checkRunFolder, isFinished, removeStaging } from './run-folder.js';

export interface RunRequest {
  readonly folder: string;
  /** The path of the data, which nothing may overwrite. */
  readonly data: string;
  readonly force: boolean;
  readonly resume: boolean;
  /** The resolved `training` settings. */
  readonly training: { readonly checkpointDir?: string; readonly tensorboard?: boolean };
}

export type Recording = Required<Pick<FitOptions, 'checkpoints' | 'loggers' | 'signal'>>;

function checkpointFolder({ folder, training }: Pick<RunRequest, 'folder' | 'training'>): string {
  const { checkpointDir = 'checkpoints' } = training;
  return isAbsolute(checkpointDir) ? checkpointDir : join(folder, checkpointDir);
}

async function openStore(path: string): Promise<CheckpointStore> {
  return (await import('@thalweg/train/node')).folderStore(path);
}

async function inspect(store: CheckpointStore): Promise<{ step: number; memo?: string } | undefined> {
  return (await import('@thalweg/estimators')).inspectCheckpoints(store);
}

export function storeOf(place: Pick<RunRequest, 'folder' | 'training'>): Promise<CheckpointStore> {
  return openStore(checkpointFolder(place));
}

/** The config.yaml of the run whose checkpoints are in the usual place. */
export async function savedConfig(folder: string): Promise<string | undefined> {
  // What is wrong with the folder is told by `checkRun`.
  const store = await openStore(checkpointFolder({ folder, training: {} }));
  return (await inspect(store).catch(() => undefined))?.memo;
}

/** Refuses a fit that would destroy something without having been told to. */
async function requireRoom(request: RunRequest, store: CheckpointStore): Promise<void> {
  const { folder, data, force, resume } = request;
  const [steps, hasModel] = [force ? [] : await store.list(), await isFinished(folder)];
  if (steps.length > 0 && !resume && !hasModel) {
    throw new ThalwegError(
      `${checkpointFolder(request)} holds an unfinished run, at step ${Math.max(...steps)}. ` +
        'Pass --resume to go on with it, or --force to start afresh, or choose another --out.',
    );
  }
  if (resume && hasModel && !(await inspect(store))) {
    throw new ThalwegError(
      `${folder} holds a finished run, but no sound checkpoint to go on from. Use its model as it is, or pass --force in place of --resume to fit again.`,
    );
  }
  await checkRunFolder(folder, { data, force: force || (resume && steps.length > 0) });
}

/** Refuses, before any work is done, a folder that cannot take this fit. */
export async function checkRun(request: RunRequest): Promise<void> {
  await checkRunFolder(request.folder, { data: request.data, force: true });
  await requireUnlocked(request.folder);
  await requireRoom(request, await openStore(checkpointFolder(request)));
}

/** The old checkpoints are hidden until the first new one is written, which then takes their place. */
function afresh(store: CheckpointStore): CheckpointStore {
  let hasWritten = false;
  return {
    ...store,
    list: async () => (hasWritten ? store.list() : []),
    async write(step, bytes) {
      await store.write(step, bytes);
      hasWritten = true;
    },
  };
}

/** It opens its file at the first entry, so a fit that is refused leaves the log as it was. */
async function tensorBoard(folder: string, resumeFrom: number | undefined): Promise<Logger> {
  const { tensorBoardLogger } = await import('@thalweg/train/node');
  let logger: Logger | undefined;
  return {
    log(step, values) {
      logger ??= tensorBoardLogger(join(folder, 'tensorboard'), { resumeFrom, onNotice: notice });
      logger.log(step, values);
    },
    close: async () => logger?.close(),
  };
}

async function whileLocked<Result>(folders: readonly string[], body: () => Promise<Result>): Promise<Result> {
  if (folders.length === 0) return body();
  const release = await lockFolder(folders[0]);
  try {
    return await whileLocked(folders.slice(1), body);
  } finally {
    await release();
  }
}

async function record<Result>(
  request: RunRequest,
  signal: AbortSignal,
  body: (recording: Recording) => Promise<Result>,
): Promise<Result> {
  const { folder, force, resume, training } = request;
  const store = await openStore(checkpointFolder(request));
  // Another fit may have come and gone since the first check.
  await requireRoom(request, store);
  await removeStaging(folder);
  const saved = resume ? await inspect(store) : undefined;
  if (resume && !saved)
    notice(
      `There is no sound checkpoint in ${checkpointFolder(request)}, so the fit starts from the beginning.`,
    );
  const checkpoints = force ? afresh(store) : store;
  const loggers = training.tensorboard ? [await tensorBoard(folder, saved?.step)] : [];
  try {
    return await body({ checkpoints, loggers, signal });
  } catch (error) {
    if (error instanceof Interruption) {
      const steps = await checkpoints.list();
      error.message =
        steps.length === 0
          ? 'Stopped before there was anything to save.'
          : `Stopped, and saved at step ${Math.max(...steps)}. To go on, run the same command with --resume${force ? ' in place of --force' : ''}.`;
    }
    throw error;
  } finally {
    for (const logger of loggers) await logger.close();
  }
}

/** Runs `body`, which fits and writes the run, as the folder's only writer. A signal to stop aborts the fit. */
export function inRunFolder<Result>(
  request: RunRequest,
  body: (recording: Recording) => Promise<Result>,
): Promise<Result> {
  const [run, checkpoints] = [request.folder, checkpointFolder(request)];
  // Two runs may have been given one folder of checkpoints.
  const folders = resolve(run) === resolve(checkpoints) ? [run] : [run, checkpoints];
  return interruptible((signal) => whileLocked(folders, () => record(request, signal, body)));
}
