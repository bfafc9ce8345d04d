import { basename, join } from 'node:path';
import type { ModelKind } from '@thalweg/estimators';
import { type Command, InvalidArgumentError } from 'commander';
import { stringify } from 'yaml';
import { addEngineFlags, describeEngine, type EngineFlags, startEngine } from '../engine.js';
import { notice, seedOption } from '../flags.js';
import { progressDisplay } from '../progress.js';
import { addReaderFlags, type ReaderFlags, readData } from '../reader.js';
import { checkRunFolder, writeRun } from '../run-folder.js';
import { parseSettings } from '../settings.js';
import { say } from '../terminal.js';

interface FitFlags extends ReaderFlags, EngineFlags {
  out: string;
  model?: ModelKind;
  target?: string;
  columns?: string[];
  seed: number;
  set?: string[];
  force?: boolean;
}

/** Names between commas. As in CSV, one that has a comma of its own goes in double quotes. */
function addColumns(text: string, earlier: string[] = []): string[] {
  const names = [...text.matchAll(/\s*"((?:[^"]|"")*)"\s*(?=,|$)|[^,]+/g)]
    .map(([plain, quoted]) => quoted?.replaceAll('""', '"') ?? plain.trim())
    .filter(Boolean);
  if (names.length === 0) throw new InvalidArgumentError('It must name at least one column.');
  return [...earlier, ...names];
}

async function runFit(data: string, flags: FitFlags): Promise<void> {
  const { out, model: kind, columns, seed, set = [], force = false } = flags;
  const settings = parseSettings(set);
  await checkRunFolder(out, { data, force });
  const table = await readData(data, flags);
  const engine = describeEngine(await startEngine(flags));
  const { fit, report } = await import('@thalweg/estimators');

  const start = performance.now();
  const fitted = await fit(table, {
    kind,
    target: flags.target,
    columns,
    seed,
    settings,
    onProgress: progressDisplay(),
    onNotice: notice,
  });
  using model = fitted.model;
  say(`Fitted ${model.kind} in ${((performance.now() - start) / 1000).toFixed(1)} s on ${engine}.`);

  const title = data === '-' ? 'Standard input' : basename(data);
  const config = {
    kind: model.kind,
    target: model.target,
    columns: model.columns,
    seed: model.seed,
    ...model.settings,
  };
  const contents = {
    'config.yaml': stringify(config),
    'metrics.jsonl': fitted.history.map((row) => `${JSON.stringify(row)}\n`).join(''),
    'report.html': await report(fitted, table, { title, facts: [['Ran on', engine]] }),
    'model.safetensors': model.save(),
  };
  await writeRun(out, contents, { force });
  say(`Wrote the run to ${out}. Its report is ${join(out, 'report.html')}.`);
}

export function addFit(program: Command): void {
  const command = program
    .command('fit')
    .description('learn a density from a table, and write a run folder')
    .argument('<DATA>', 'a CSV or JSON table, or - for standard input')
    .requiredOption('--out <RUN>', 'the folder to write')
    .option('--model <KIND>', 'the kind of model (default: mlp with --target, else ebm)')
    .option('--target <COLUMN>', 'the column to predict from the others')
    .option('--columns <A,B>', 'the columns to learn (default: all that can be used)', addColumns)
    .addOption(seedOption())
    .option(
      '--set <KEY=VALUE>',
      'a setting, such as training.steps=500; can be repeated',
      (text, earlier: string[] = []) => [...earlier, text],
    )
    .option('--force', 'replace the run in RUN, once the new one is complete')
    .action(runFit);
  addReaderFlags(command);
  addEngineFlags(command);
}
