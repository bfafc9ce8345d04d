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
import { hasCheckpoints } from '../training-run.js';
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

async function finish(folder: string, { config }: PlannedTrial, sweep: Sweep): Promise<void> {
  const { data, train, engine, onNotice } = sweep;
  const place = { folder, training: config.options.settings.training };
  const request = { ...place, data, force: false, resume: await hasCheckpoints(place) };
  await fitRun(request, train, config, { engine, onNotice, onProgress: progressBar() });
}

/** Fits a trial, from its checkpoints if it has any, unless it has ended before. Then it measures the model. */
export async function runTrial(trial: PlannedTrial, sweep: Sweep): Promise<Outcome & { wasDone: boolean }> {
  const folder = join(sweep.folder, trial.name);
  const marker = join(folder, DIVERGED_FILE);
  const wasDone = await isFinished(folder);
  if (!wasDone && (await lookAt(marker))) return { trial, status: 'diverged', metrics: {}, wasDone: true };
  try {
    if (!wasDone) await finish(folder, trial, sweep);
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
