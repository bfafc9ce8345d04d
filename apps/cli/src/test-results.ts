import { mkdir } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import type { EvaluationConfig } from '@thalweg/config';
import { tableFromColumns } from '@thalweg/data';
import { writeFileAtomic } from '@thalweg/data/node';
import type { FitResult, ModelSettings } from '@thalweg/estimators';
import { writing } from './files.js';
import { checkOutput, writeTable } from './output.js';
import { say } from './terminal.js';

/** Tells how the model did on the rows of `data.testSplit`, and writes what `evaluation` asks for. */
export async function writeTestResults(
  { evaluation }: Pick<FitResult, 'evaluation'>,
  settings: ModelSettings,
  { run, data }: { run: string; data: string },
): Promise<void> {
  if (!evaluation) return;
  const { rows, metrics, predictions } = evaluation;
  const { outputDir, saveMetrics } = settings.evaluation as EvaluationConfig;
  const figures = Object.entries(metrics).map(([name, value]) => `${name} ${Number(value.toPrecision(4))}`);
  say(`On ${rows.rowCount} test rows: ${figures.join(', ')}.`);

  const folder = resolve(run, outputDir);
  const prepared = async (name: string): Promise<string> => {
    await writing(folder, () => mkdir(folder, { recursive: true }));
    await checkOutput(join(folder, name), [data]);
    return join(folder, name);
  };
  if (saveMetrics)
    await writeFileAtomic(await prepared('metrics.json'), `${JSON.stringify(metrics, null, 2)}\n`);
  if (!predictions) return;
  const kept = rows.columns.filter(({ name }) => !predictions.columns.some((added) => added.name === name));
  await writeTable(await prepared('predictions.csv'), tableFromColumns([...kept, ...predictions.columns]));
}
