import { ThalwegError } from '@thalweg/core';
import type { Command } from 'commander';
import { addEngineFlags, type EngineFlags, startEngine } from '../engine.js';
import { outOption } from '../flags.js';
import { mapRows, withColumns } from '../map-rows.js';
import { checkOutput } from '../output.js';
import { addReaderFlags, type ReaderFlags } from '../reader.js';
import { readRun } from '../run-folder.js';

interface ScoreFlags extends ReaderFlags, EngineFlags {
  out: string;
}

async function runScore(run: string, data: string, flags: ScoreFlags): Promise<void> {
  if (run === '-' && data === '-') {
    throw new ThalwegError('RUN and DATA cannot both be standard input. Name a file for one of them.');
  }
  const { name, bytes, files } = await readRun(run);
  await checkOutput(flags.out, [data, ...files]);
  await startEngine(flags);
  const { load } = await import('@thalweg/estimators');
  using model = await load(bytes, { name });
  await mapRows(data, flags, async (table, { onNotice }) => {
    const values = await model.score(table, { onNotice });
    return withColumns(table, [{ name: 'log_density', type: 'number', values }], onNotice);
  });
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
