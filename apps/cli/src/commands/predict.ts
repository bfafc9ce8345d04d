import { ThalwegError } from '@thalweg/core';
import type { Command } from 'commander';
import { addEngineFlags, type EngineFlags } from '../engine.js';
import { outOption } from '../flags.js';
import { mapRows, withColumns } from '../map-rows.js';
import { loadModel } from '../model-input.js';
import { addReaderFlags, type ReaderFlags } from '../reader.js';

interface PredictFlags extends ReaderFlags, EngineFlags {
  out: string;
  probability?: boolean;
}

async function runPredict(run: string, data: string, flags: PredictFlags): Promise<void> {
  using model = await loadModel(run, data, flags);
  await mapRows(data, flags, async (table, { onNotice }) => {
    const [prediction, probability] = (await model.predict(table, { onNotice })).columns;
    if (!flags.probability) return withColumns(table, [prediction], onNotice);
    if (probability) return withColumns(table, [prediction, probability], onNotice);
    throw new ThalwegError('--probability is for classes, and this model predicts a quantity. Leave it out.');
  });
}

export function define(command: Command): void {
  command
    .argument('<RUN>', 'a run that was fitted with --target, or its model file')
    .argument('<DATA>', 'a table, or - for standard input')
    .option('--probability', 'add the probability of the predicted class')
    .addOption(outOption())
    .action(runPredict);
  addReaderFlags(command);
  addEngineFlags(command);
}
