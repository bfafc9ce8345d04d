import { join } from 'node:path';
import { type Command, Option } from 'commander';
import {
  addConfigFlags,
  type ConfigFlags,
  type FitConfig,
  resolveContinuedConfig,
  resolveFitConfig,
  resolveResumedConfig,
} from '../config.js';
import { addEngineFlags, describeEngine, type EngineFlags, startEngine } from '../engine.js';
import { addModelFlags, fitRun, loadStart } from '../fit-run.js';
import { notice } from '../flags.js';
import { progressDisplay } from '../progress.js';
import { fromFirstRank, joinJob, onEveryRank } from '../ranks.js';
import { addReaderFlags, readData } from '../reader.js';
import { say } from '../terminal.js';
import { readerFor } from '../text-input.js';
import { checkRun, savedConfig } from '../training-run.js';

interface FitFlags extends ConfigFlags, EngineFlags {
  out: string;
  force?: boolean;
  resume?: boolean;
}

async function resolveNewConfig(flags: FitFlags): Promise<FitConfig> {
  if (flags.from === undefined) return resolveFitConfig(flags);
  await startEngine(flags);
  using start = await loadStart(flags.from);
  return await resolveContinuedConfig(flags, start);
}

async function runFit(data: string, given: FitFlags): Promise<void> {
  const [cluster, flags] = await joinJob(given);
  const { out, force = false, resume = false } = flags;
  const saved = await fromFirstRank(cluster, async () => (resume ? savedConfig(out) : undefined));
  const config = await (saved ? resolveResumedConfig(flags, saved) : resolveNewConfig(flags));
  const request = { folder: out, data, force, resume, training: config.options.settings.training };
  if (!cluster?.rank) await checkRun(request);
  const table = await onEveryRank(cluster, data, () =>
    readData(data, readerFor(config.options, data, config.reader), config.options.kind),
  );
  const engine = describeEngine(await startEngine(flags));
  await fitRun(request, table, config, { engine, cluster, onProgress: progressDisplay(), onNotice: notice });
  say(`Wrote the run to ${out}. Its report is ${join(out, 'report.html')}.`);
}

export function define(command: Command): void {
  command
    .argument('<DATA>', 'a CSV or JSON table, or - for standard input')
    .requiredOption('--out <RUN>', 'the folder to write');
  addModelFlags(command);
  command
    .option('--from <RUN>', 'go on training the model of this run, or model file, on DATA')
    .addOption(
      new Option('--resume', "go on from RUN's newest checkpoint, with its settings").conflicts('force'),
    )
    .option('--force', 'start afresh in RUN; its model stays until the new one is complete')
    .action(runFit);
  addConfigFlags(command);
  addReaderFlags(command);
  addEngineFlags(command);
}
