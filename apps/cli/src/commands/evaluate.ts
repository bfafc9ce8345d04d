import { writeFileAtomic } from '@thalweg/data/node';
import { type Command, Option } from 'commander';
import { addEngineFlags, type EngineFlags } from '../engine.js';
import { notice } from '../flags.js';
import { loadModel } from '../model-input.js';
import { progressBar } from '../progress.js';
import { addReaderFlags, type ReaderFlags, readData } from '../reader.js';
import { showStatus } from '../terminal.js';
import { readerFor } from '../text-input.js';

interface EvaluateFlags extends ReaderFlags, EngineFlags {
  out: string;
}

async function runEvaluate(run: string, data: string, flags: EvaluateFlags): Promise<void> {
  using model = await loadModel(run, data, flags);
  const table = await readData(data, readerFor({ kind: model.kind }, data, flags), model.kind, 'test');
  const metrics = await model.evaluate(table, { onNotice: notice, onProgress: progressBar() });
  showStatus();
  await writeFileAtomic(flags.out, `${JSON.stringify(metrics, null, 2)}\n`);
}

export function define(command: Command): void {
  command
    .argument('<RUN>', 'a run folder, or its model file')
    .argument('<DATA>', 'a table, best of rows that the model has not seen, or - for standard input')
    .addOption(new Option('--out <FILE>', 'the JSON file to write').default('-', 'standard output'))
    .action(runEvaluate);
  addReaderFlags(command);
  addEngineFlags(command);
}
