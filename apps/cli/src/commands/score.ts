import { ThalwegError } from '@thalweg/core';
import { type Table, tableFromColumns } from '@thalweg/data';
import type { Command } from 'commander';
import { addEngineFlags, type EngineFlags, startEngine } from '../engine.js';
import { notice, outOption } from '../flags.js';
import { checkOutput, writeTable } from '../output.js';
import { progressBar } from '../progress.js';
import { addReaderFlags, type ReaderFlags, readData } from '../reader.js';
import { readRun } from '../run-folder.js';

interface ScoreFlags extends ReaderFlags, EngineFlags {
  out: string;
}

/** Adds a last column. If its name is taken it is numbered, so that the scores of two models can stand side by side. */
function withColumn({ columns }: Table, wanted: string, values: Float64Array): Table {
  const taken = new Set(columns.map((column) => column.name));
  let name = wanted;
  for (let number = 2; taken.has(name); number++) name = `${wanted}_${number}`;
  if (name !== wanted) notice(`The table already has a column ${wanted}, so the new one is ${name}.`);
  return tableFromColumns([...columns, { name, type: 'number', values }]);
}

async function runScore(run: string, data: string, flags: ScoreFlags): Promise<void> {
  if (run === '-' && data === '-') {
    throw new ThalwegError('RUN and DATA cannot both be standard input. Name a file for one of them.');
  }
  const { name, bytes, files } = await readRun(run);
  await checkOutput(flags.out, [data, ...files]);
  const table = await readData(data, flags);
  await startEngine(flags);
  const { load } = await import('@thalweg/estimators');
  using model = await load(bytes, { name });
  const scores = await model.score(table, { onNotice: notice, onProgress: progressBar() });
  await writeTable(flags.out, withColumn(table, 'log_density', scores));
}

export function addScore(program: Command): void {
  const command = program
    .command('score')
    .description("write a table's rows as CSV, each with its log_density in nats")
    .argument('<RUN>', 'a run folder, or its model file')
    .argument('<DATA>', 'a CSV or JSON table, or - for standard input')
    .addOption(outOption())
    .action(runScore);
  addReaderFlags(command);
  addEngineFlags(command);
}
