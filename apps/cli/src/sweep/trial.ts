import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { ThalwegError } from '@thalweg/core';
import { writeFileAtomic } from '@thalweg/data/node';
import { lookAt, writing } from '../files.js';
import { fitRun } from '../fit-run.js';
import { Interruption } from '../interrupt.js';
import { progressBar } from '../progress.js';
import { isFinished, readRun } from '../run-folder.js';
import { say } from '../terminal.js';
import { type RunRequest, storeOf } from '../training-run.js';
import type { PlannedTrial } from './configure.js';
import type { Parts } from './holdout.js';
import type { Outcome } from './ranking.js';

/** In a trial's folder, with the error. The same settings would diverge again, so the trial is not repeated. */
const DIVERGED_FILE = 'diverged.txt';

export interface Sweep extends Parts {
  readonly folder: string;
  /** The path of the data. */
  readonly data: string;
  readonly engine: string;
  onNotice(message: string): void;
}

/** Leaves a finished run in the trial's folder. */
export type FitTrial = (trial: PlannedTrial, sweep: Sweep) => Promise<void>;

export async function requestFor({ name, config }: PlannedTrial, sweep: Sweep): Promise<RunRequest> {
  const place = { folder: join(sweep.folder, name), training: config.options.settings.training };
  const resume = (await (await storeOf(place)).list()).length > 0;
  return { ...place, data: sweep.data, force: false, resume };
}

export const fitHere: FitTrial = async (trial, sweep) => {
  const { train, engine, onNotice } = sweep;
  await fitRun(await requestFor(trial, sweep), train, trial.config, {
    engine,
    onNotice,
    onProgress: progressBar(),
  });
};

/** Whether a trial has neither finished nor diverged. */
export async function isPending({ name }: PlannedTrial, sweep: Sweep): Promise<boolean> {
  const folder = join(sweep.folder, name);
  return !(await isFinished(folder)) && !(await lookAt(join(folder, DIVERGED_FILE)));
}

/** Fits a trial, from its checkpoints if it has any, unless it has ended before. Then it measures the model. */
export async function runTrial(
  trial: PlannedTrial,
  sweep: Sweep,
  fitTrial: FitTrial,
): Promise<Outcome & { wasDone: boolean }> {
  const folder = join(sweep.folder, trial.name);
  const marker = join(folder, DIVERGED_FILE);
  const wasDone = await isFinished(folder);
  if (!wasDone && (await lookAt(marker))) return { trial, status: 'diverged', metrics: {}, wasDone: true };
  try {
    if (!wasDone) await fitTrial(trial, sweep);
    const { name, bytes } = await readRun(folder);
    const { load } = await import('@thalweg/estimators');
    using model = await load(bytes, { name });
    const metrics = await model.evaluate(sweep.heldOut, { onNotice: sweep.onNotice });
    return { trial, status: 'finished', metrics, wasDone };
  } catch (error) {
    if (error instanceof Interruption) error.message = 'Stopped. To go on, run the same command again.';
    if (!(error instanceof ThalwegError) || error.code !== 'diverged') throw error;
    await writing(folder, () => mkdir(folder, { recursive: true }));
    await writeFileAtomic(marker, `${error.message}\n`);
    say(`It diverged. ${marker} says how.`);
    return { trial, status: 'diverged', metrics: {}, wasDone };
  }
}
