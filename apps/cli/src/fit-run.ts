// What the commands that fit have in common.
import { basename } from 'node:path';
import { type Cluster, ThalwegError } from '@thalweg/core';
import type { Table } from '@thalweg/data';
import type { FitResult, Model, ScoreOptions } from '@thalweg/estimators';
import { type Command, InvalidArgumentError } from 'commander';
import type { FitConfig } from './config.js';
import { seedOption } from './flags.js';
import { pretrainedFor } from './pretrained.js';
import { following } from './ranks.js';
import { type RunContents, readRun, writeRun } from './run-folder.js';
import { say } from './terminal.js';
import { writeTestResults } from './test-results.js';
import { inRunFolder, type Recording, type RunRequest } from './training-run.js';

/** Names between commas. As in CSV, one that has a comma of its own goes in double quotes. */
function addColumns(text: string, earlier: string[] = []): string[] {
  const names = [...text.matchAll(/\s*"((?:[^"]|"")*)"\s*(?=,|$)|[^,]+/g)]
    .map(([plain, quoted]) => quoted?.replaceAll('""', '"') ?? plain.trim())
    .filter(Boolean);
  if (names.length === 0) throw new InvalidArgumentError('It must name at least one column.');
  return [...earlier, ...names];
}

export function addModelFlags(command: Command): void {
  command
    .option('--model <KIND>', 'the kind of model (default: kan with --target, else ebm)')
    .option('--target <COLUMN>', 'the column to predict from the others')
    .option('--columns <A,B>', 'the columns to learn (default: all that can be used)', addColumns)
    .addOption(seedOption().default(undefined));
}

/** The model that a fit goes on from. It has to be a file, since a resumed fit reads it again. */
export async function loadStart(run: string): Promise<Model> {
  if (run === '-') throw new ThalwegError('--from cannot be standard input. Name a run or a model file.');
  const { name, bytes } = await readRun(run);
  return (await import('@thalweg/estimators')).load(bytes, { name });
}

type Surroundings = Omit<ScoreOptions, 'signal'> & { engine: string; cluster?: Cluster };

/** All that a fit leaves to be written. It is plain data. */
export interface Finished {
  readonly contents: RunContents;
  readonly evaluation: FitResult['evaluation'];
}

/** Fits a model to `table`, and writes nothing but what it is given to record in. */
async function fitModel(
  table: Table,
  { options, from: path, yaml }: FitConfig,
  { engine, ...rest }: Surroundings & Partial<Recording>,
): Promise<FitResult> {
  const { fit } = await import('@thalweg/estimators');
  using from = path === undefined ? undefined : await loadStart(path);
  const readPretrained = () => pretrainedFor(options.settings, rest);
  // Rank 0 goes first, so that ranks which share a cache download into it once.
  const first = rest.cluster?.rank ? undefined : await readPretrained();
  rest.cluster?.broadcast(null);
  const pretrained = first ?? (await readPretrained());
  const start = performance.now();
  const fitted = await fit(table, { ...options, ...rest, from, pretrained, memo: rest.checkpoints && yaml });
  say(`Fitted ${fitted.model.kind} in ${((performance.now() - start) / 1000).toFixed(1)} s on ${engine}.`);
  return fitted;
}

export async function fitInMemory(
  data: string,
  table: Table,
  config: FitConfig,
  surroundings: Surroundings & Partial<Recording>,
): Promise<Finished> {
  const { report } = await import('@thalweg/estimators');
  const fitted = await fitModel(table, config, surroundings);
  using model = fitted.model;
  const title = data === '-' ? 'Standard input' : basename(data);
  const contents = {
    'config.yaml': config.yaml,
    'metrics.jsonl': fitted.history.map((row) => `${JSON.stringify(row)}\n`).join(''),
    'report.html': await report(fitted, table, { title, facts: [['Ran on', surroundings.engine]] }),
    'model.safetensors': model.save(),
  };
  return { contents, evaluation: fitted.evaluation };
}

export async function writeFinished(
  request: RunRequest,
  { options }: FitConfig,
  finished: Finished,
): Promise<void> {
  const { folder: run, data, force, resume } = request;
  await writeRun(run, finished.contents, { force: force || resume });
  await writeTestResults(finished, options.settings, { run, data });
}

/** Fits a model to `table`, and writes its run folder. A rank other than 0 only helps. */
export async function fitRun(
  request: RunRequest,
  table: Table,
  config: FitConfig,
  surroundings: Surroundings,
): Promise<void> {
  if (surroundings.cluster?.rank)
    return following(async () => (await fitModel(table, config, surroundings)).model.dispose());
  await inRunFolder(request, async (recording) =>
    writeFinished(
      request,
      config,
      await fitInMemory(request.data, table, config, { ...surroundings, ...recording }),
    ),
  );
}
