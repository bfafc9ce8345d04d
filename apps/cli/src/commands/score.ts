import type { Command } from 'commander';
import { addEngineFlags, type EngineFlags } from '../engine.js';
import { outOption } from '../flags.js';
import { mapRows, withColumns } from '../map-rows.js';
import { loadModel } from '../model-input.js';
import { addReaderFlags, type ReaderFlags } from '../reader.js';
import { readerFor } from '../text-input.js';

interface ScoreFlags extends ReaderFlags, EngineFlags {
  out: string;
}

async function runScore(run: string, data: string, flags: ScoreFlags): Promise<void> {
  using model = await loadModel(run, data, flags);
  // A model that cannot score says so before DATA, which may be no table, is read.
  if (!model.capabilities.includes('score')) await model.score({ rowCount: 0, columns: [] });
  const reader = readerFor({ kind: model.kind }, data, flags);
  await mapRows(data, reader, async (table, { onNotice, countRows }) => {
    const values = await model.score(table, { onNotice });
    countRows('no score', (row) => Number.isNaN(values[row]));
    return withColumns(table, [{ name: 'log_density', type: 'number', values }], onNotice);
  });
}

export function define(command: Command): void {
  command
    .argument('<RUN>', 'a run folder, or its model file')
    .argument('<DATA>', 'a table, or - for standard input')
    .addOption(outOption())
    .action(runScore);
  addReaderFlags(command);
  addEngineFlags(command);
}
