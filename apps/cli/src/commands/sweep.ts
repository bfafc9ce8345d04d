import { join } from 'node:path';
import { ThalwegError } from '@thalweg/core';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { addConfigFlags, type ConfigFlags, resolveFitConfig } from '../config.js';
import { addEngineFlags, describeEngine, type EngineFlags, startEngine } from '../engine.js';
import { lookAt, requireSpared } from '../files.js';
import { addModelFlags } from '../fit-run.js';
import { notice, wholeNumber } from '../flags.js';
import { lockFolder } from '../lock.js';
import { inTermsOfFlags } from '../messages.js';
import { writeTable } from '../output.js';
import { joinJob, onEveryRank } from '../ranks.js';
import { addReaderFlags, readData } from '../reader.js';
import { configureTrials, type PlannedTrial } from '../sweep/configure.js';
import { claimFolder, HELD_OUT_FILE, RANKING_FILE, RECORD_FILE, requireSameSweep } from '../sweep/folder.js';
import { holdOut } from '../sweep/holdout.js';
import { chooseMetric, type Outcome, ranked, rankingTable } from '../sweep/ranking.js';
import { dismissRanks, leadTrials, serveTrials } from '../sweep/ranks.js';
import { assignmentsOf, planTrials } from '../sweep/space.js';
import { type FitTrial, fitHere, runTrial, type Sweep } from '../sweep/trial.js';
import { say } from '../terminal.js';
import { readerFor } from '../text-input.js';

interface SweepFlags extends ConfigFlags, EngineFlags {
  out: string;
  vary: string[];
  trials?: number;
  metric?: string;
  holdout: number;
}

function share(text: string): number {
  if (Number(text) > 0 && Number(text) < 1) return Number(text);
  throw new InvalidArgumentError('It must be a share between 0 and 1, such as 0.2.');
}

/** The trials share their data and most settings, so most of what they have to say is the same. */
function noticeOnce(): (message: string) => void {
  const said = new Set<string>();
  return (message) => {
    if (!said.has(message)) notice(message);
    said.add(message);
  };
}

/** A trial that is refused, such as for too few rows, does not stop the others. */
async function runTrials(
  trials: readonly PlannedTrial[],
  sweep: Sweep,
  wanted: string | undefined,
  fitTrial: FitTrial,
): Promise<{ outcomes: Outcome[]; metric: string }> {
  const outcomes: Outcome[] = [];
  let metric: string | undefined;
  let refusal: ThalwegError | undefined;
  for (const [i, trial] of trials.entries()) {
    say(`Trial ${i + 1} of ${trials.length}, ${trial.name}: ${assignmentsOf(trial).join(' ')}`);
    const outcome = await runTrial(trial, sweep, fitTrial).catch((error) => {
      if (!(error instanceof ThalwegError) || error.code !== 'input') throw error;
      refusal ??= error;
      say(`It was refused: ${inTermsOfFlags(error.message)}`);
      return { trial, status: 'refused' as const, metrics: {} as Outcome['metrics'], wasDone: false };
    });
    outcomes.push(outcome);
    if (outcome.status === 'finished') metric ??= chooseMetric(wanted, outcome.metrics);
    const value = metric === undefined ? undefined : outcome.metrics[metric];
    const result = value === undefined ? outcome.status : `${metric} ${Number(value.toPrecision(5))}`;
    if (outcome.wasDone) say(`Skipped, as it ended earlier: ${result}.`);
    else if (value !== undefined) say(`Held out: ${result}.`);
  }
  if (metric !== undefined) return { outcomes, metric };
  throw (
    refusal ??
    new ThalwegError('Every trial diverged. Try lower values of training.optimizer.learningRate.', {
      code: 'diverged',
    })
  );
}

async function runSweep(data: string, given: SweepFlags): Promise<void> {
  const [cluster, flags] = await joinJob(given);
  const { out: folder, vary, trials: count } = flags;
  if (folder === '' || folder === '-' || (await lookAt(folder))?.isDirectory() === false)
    throw new ThalwegError(`--out must name a folder for the sweep, and "${folder}" is not one.`);
  for (const name of [RECORD_FILE, HELD_OUT_FILE, RANKING_FILE])
    await requireSpared(join(folder, name), [data]);
  const onNotice = noticeOnce();
  const base = await resolveFitConfig(flags, onNotice);
  const { seed } = base.options;
  const trials = await configureTrials(planTrials(vary, { count, seed }), base, flags, onNotice);
  if (count !== undefined && trials.length < count)
    notice(`There are only ${trials.length} different trials.`);
  const parts = holdOut(
    await onEveryRank(cluster, data, () =>
      readData(data, readerFor(base.options, data, base.reader), base.options.kind),
    ),
    flags.holdout,
    seed,
  );
  const engine = describeEngine(await startEngine(flags));
  const sweep = { ...parts, folder, data, engine, onNotice };
  if (cluster)
    requireSameSweep(
      cluster,
      parts,
      trials.map(({ config }) => config.yaml),
    );
  if (cluster?.rank) return serveTrials(cluster, trials, sweep);

  const release = await lockFolder(folder);
  try {
    await claimFolder(folder, parts, base.yaml);
    await writeTable(join(folder, HELD_OUT_FILE), parts.heldOut);
    const fitTrial = cluster ? leadTrials(cluster, trials) : fitHere;
    const { outcomes, metric } = await runTrials(trials, sweep, flags.metric, fitTrial);
    if (cluster) dismissRanks(cluster);
    const order = ranked(outcomes, metric);
    for (const out of [join(folder, RANKING_FILE), '-']) await writeTable(out, rankingTable(order, metric));
    say(
      `The best by ${metric} on ${parts.heldOut.rowCount} held-out rows is ${join(folder, order[0].trial.name)}.`,
    );
    const refused = outcomes.filter(({ status }) => status === 'refused').length;
    if (refused > 0)
      throw new ThalwegError(
        `The ranking lacks ${refused} of the ${trials.length} trials, refused for the causes above.`,
      );
  } finally {
    await release();
  }
}

export function define(command: Command): void {
  command
    .argument('<DATA>', 'a table, or - for standard input')
    .requiredOption('--out <FOLDER>', 'the folder for the runs')
    .requiredOption(
      '--vary <KEY=VALUES>',
      'a setting and its values: A,B,C, or with --trials uniform(LOW,HIGH), log(LOW,HIGH) or int(LOW,HIGH); can be repeated',
      (text, earlier: string[] = []) => [...earlier, text],
    )
    .option('--trials <N>', 'draw this many at random (default: the whole grid)', wholeNumber(1))
    .option('--metric <NAME>', 'what to rank by (default: logDensity, logLoss or rmse)')
    .addOption(
      new Option('--holdout <SHARE>', 'the share of rows that rank the trials').argParser(share).default(0.2),
    )
    .action(runSweep);
  addModelFlags(command);
  addConfigFlags(command);
  addReaderFlags(command);
  addEngineFlags(command);
}
