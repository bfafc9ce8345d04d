import { basename, join } from 'node:path';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { addConfigFlags, type ConfigFlags, resolveFitConfig, resolveResumedConfig } from '../config.js';
import { addEngineFlags, describeEngine, type EngineFlags, startEngine } from '../engine.js';
import { notice, seedOption } from '../flags.js';
import { progressDisplay } from '../progress.js';
import { addReaderFlags, readData } from '../reader.js';
import { writeRun } from '../run-folder.js';
import { say } from '../terminal.js';
import { writeTestResults } from '../test-results.js';
import { checkRun, inRunFolder, savedConfig } from '../training-run.js';

interface FitFlags extends ConfigFlags, EngineFlags {
  out: string;
  force?: boolean;
  resume?: boolean;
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
  const { out, force = false, resume = false } = flags;
  const saved = resume ? await savedConfig(out) : undefined;
  const { options, reader, yaml } = await (saved
    ? resolveResumedConfig(flags, saved)
    : resolveFitConfig(flags));
  const request = { folder: out, data, force, resume, training: options.settings.training };
  await checkRun(request);
  const table = await readData(data, reader);
  const engine = describeEngine(await startEngine(flags));
  const { fit, report } = await import('@thalweg/estimators');

  await inRunFolder(request, async (recording) => {
    const start = performance.now();
    const fitted = await fit(table, {
      ...options,
      ...recording,
      memo: yaml,
      onProgress: progressDisplay(),
      onNotice: notice,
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
    .addOption(seedOption().default(undefined))
    .addOption(
      new Option('--resume', "go on from RUN's newest checkpoint, with its settings").conflicts('force'),
    )
    .option('--force', 'start afresh in RUN; its model stays until the new one is complete')
    .action(runFit);
  addConfigFlags(command);
  addReaderFlags(command);
  addEngineFlags(command);
}
