// What the commands that fit have in common.
import { basename } from 'node:path';
import { ThalwegError } from '@thalweg/core';
import type { Table } from '@thalweg/data';
import type { Model, ScoreOptions } from '@thalweg/estimators';
import { type Command, InvalidArgumentError } from 'commander';
import type { FitConfig } from './config.js';
import { seedOption } from './flags.js';
import { pretrainedFor } from './pretrained.js';
import { readRun, writeRun } from './run-folder.js';
import { say } from './terminal.js';
import { writeTestResults } from './test-results.js';
import { inRunFolder, type RunRequest } from './training-run.js';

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

/** Fits a model to `table`, and writes its run folder. */
export async function fitRun(
  request: RunRequest,
  table: Table,
  { options, from: path, yaml }: FitConfig,
  { engine, onProgress, onNotice }: Omit<ScoreOptions, 'signal'> & { engine: string },
): Promise<void> {
  const { folder: out, data, force, resume } = request;
  const { fit, report } = await import('@thalweg/estimators');
  using from = path === undefined ? undefined : await loadStart(path);

  await inRunFolder(request, async (recording) => {
    const pretrained = await pretrainedFor(options.settings, { onProgress, signal: recording.signal });
    const start = performance.now();
    const fitted = await fit(table, {
      ...options,
      ...recording,
      from,
      pretrained,
      memo: yaml,
      onProgress,
      onNotice,
    });
    using model = fitted.model;
    say(`Fitted ${model.kind} in ${((performance.now() - start) / 1000).toFixed(1)} s on ${engine}.`);

    const title = data === '-' ? 'Standard input' : basename(data);
    const contents = {
      'config.yaml': yaml,
      'metrics.jsonl': fitted.history.map((row) => `${JSON.stringify(row)}\n`).join(''),
      'report.html': await report(fitted, table, { title, facts: [['Ran on', engine]] }),
      'model.safetensors': model.save(),
    };
    await writeRun(out, contents, { force: force || resume });
    await writeTestResults(fitted, options.settings, { run: out, data });
  });
}
