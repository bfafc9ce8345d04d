import { owner, ThalwegError } from '@thalweg/core';
import { type Column, type Safetensors, type Table, tableFromColumns } from '@thalweg/data';
import { exportPredictor, type ProgramFormat } from '../export/index.js';
import type { Estimator } from '../kind.js';
import type { Metrics, ScoreOptions, Summary } from '../model.js';
import { type Rows, range, zeroRows } from '../numeric/rows.js';
import { pacer } from '../pace.js';
import { quote, requireColumn } from '../table/columns.js';
import { classification } from './classification.js';
import { encoderOf } from './encode.js';
import type { Feature } from './features.js';
import type { Predictor } from './predictor.js';
import { regression } from './regression.js';
import type { Target } from './target.js';
import type { Task } from './task.js';

/** How a table's columns become a network's inputs, and what its outputs stand for. */
export interface Encoding {
  readonly features: readonly Feature[];
  readonly target: Target;
}

export interface Supervised extends Encoding {
  readonly predictor: Predictor;
  readonly summary: Summary;
}

const PIECE_ROWS = 2048;

export function taskOf(target: Target): Task {
  return target.task === 'regression' ? regression(target) : classification(target);
}

async function outputsOf(
  phase: string,
  { features, target, predictor }: Supervised,
  table: Table,
  rows: readonly number[],
  { onNotice, onProgress, signal }: ScoreOptions,
): Promise<Rows> {
  const pace = pacer(signal);
  const encode = encoderOf(phase, table, features, onNotice);
  const outputs = zeroRows(rows.length, taskOf(target).outputs);
  for (let first = 0; first < rows.length; first += PIECE_ROWS) {
    const piece = predictor.outputsOf(encode(rows.slice(first, first + PIECE_ROWS)));
    outputs.values.set(piece.values, first * outputs.width);
    onProgress?.({ phase, done: first + piece.count, total: rows.length });
    await pace();
  }
  return outputs;
}

async function predict(model: Supervised, table: Table, options: ScoreOptions): Promise<Table> {
  const outputs = await outputsOf('predict', model, table, range(table.rowCount), options);
  return tableFromColumns(taskOf(model.target).predictions(outputs));
}

/** The rows that have a value of the target, and the answer in each. */
export function answeredRows(
  task: Task,
  name: string,
  table: Table,
  onNotice: ScoreOptions['onNotice'],
): { rows: number[]; answers: Float64Array } {
  const column: Column = requireColumn('evaluate', table, name);
  const answers = task.answers('evaluate', column, onNotice);
  const rows = range(table.rowCount).filter((row) => !Number.isNaN(answers[row]));
  if (rows.length === 0) {
    throw new ThalwegError(
      `evaluate: no row has a value of ${quote(column.name)} to compare with. For such rows, use predict.`,
    );
  }
  if (rows.length < table.rowCount)
    onNotice?.(
      `${quote(column.name)} is missing in ${table.rowCount - rows.length} of ${table.rowCount} rows, which do not count.`,
    );
  return { rows, answers: Float64Array.from(rows, (row) => answers[row]) };
}

async function evaluate(model: Supervised, table: Table, options: ScoreOptions): Promise<Metrics> {
  const task = taskOf(model.target);
  const { rows, answers } = answeredRows(task, model.target.name, table, options.onNotice);
  const outputs = await outputsOf('evaluate', model, table, rows, options);
  return { rows: rows.length, ...task.metrics(outputs, answers) };
}

function tensors({ network }: Predictor): Safetensors['tensors'] {
  return Object.fromEntries(
    Object.entries(network.parameters).map(([path, variable]) => [
      `network.${path}`,
      { shape: variable.shape, values: Float32Array.from(variable.dataSync()) },
    ]),
  );
}

/** It takes over the predictor, and disposes it. */
export function supervisedEstimator(model: Supervised): Estimator {
  const { features, target, predictor, summary } = model;
  const estimator = {
    columns: features.map(({ name }) => name),
    target: target.name,
    summary,
    preprocessing: { features, target },
    tensors: () => tensors(predictor),
    program: (format: ProgramFormat) => exportPredictor(format, predictor.network, model),
    predict: (table: Table, options: ScoreOptions) => predict(model, table, options),
    evaluate: (table: Table, options: ScoreOptions) => evaluate(model, table, options),
  };
  return owner(estimator, () => predictor.dispose());
}
