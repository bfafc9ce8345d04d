import type { Command } from 'commander';
import { addEngineFlags, type EngineFlags } from '../engine.js';
import { outOption } from '../flags.js';
import { mapRows } from '../map-rows.js';
import { loadModel } from '../model-input.js';
import { addReaderFlags, type ReaderFlags } from '../reader.js';

interface ImputeFlags extends ReaderFlags, EngineFlags {
  out: string;
}

async function runImpute(run: string, data: string, flags: ImputeFlags): Promise<void> {
  using model = await loadModel(run, data, flags);
  await mapRows(data, flags, (table, { onNotice }) => model.impute(table, { onNotice }));
}

export function define(command: Command): void {
  command
    .argument('<RUN>', 'a run folder, or its model file')
    .argument('<DATA>', 'a table, or - for standard input')
    .addOption(outOption())
    .action(runImpute);
  addReaderFlags(command);
  addEngineFlags(command);
}
