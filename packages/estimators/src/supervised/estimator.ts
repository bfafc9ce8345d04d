import { owner, ThalwegError } from '@thalweg/core';
import { pacer } from '@thalweg/core/internal';
import { type Column, type Table, tableFromColumns } from '@thalweg/data';
import { exportPredictor, type ProgramFormat } from '../export/index.js';
import type { Estimator } from '../kind.js';
import type { Metrics, ScoreOptions, Summary } from '../model.js';
import { networkTensors } from '../network-file.js';
import { type Rows, range, zeroRows } from '../numeric/rows.js';
import { quote, requireColumn } from '../table/columns.js';
import { classification } from './classification.js';
import { type Encoder, encoderOf } from './encode.js';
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

/** All that it takes to predict a table's target, whatever the network reads. */
export interface Predicting {
  readonly task: Task;
  readonly target: string;
  readonly predictor: Predictor;
  encoderOf(caller: string, table: Table, onNotice: ScoreOptions['onNotice']): Encoder;
}

const PIECE_ROWS = 2048;

export function taskOf(target: Target): Task {
  return target.task === 'regression' ? regression(target) : classification(target);
}

async function outputsOf(
  phase: string,
  { task, predictor, encoderOf }: Predicting,
  table: Table,
  rows: readonly number[],
  { onNotice, onProgress, signal }: ScoreOptions,
): Promise<Rows> {
  const pace = pacer(signal);
  const encode = encoderOf(phase, table, onNotice);
  const outputs = zeroRows(rows.length, task.outputs);
  for (let first = 0; first < rows.length; first += PIECE_ROWS) {
    const piece = predictor.outputsOf(encode(rows.slice(first, first + PIECE_ROWS)));
    outputs.values.set(piece.values, first * outputs.width);
    onProgress?.({ phase, done: first + piece.count, total: rows.length });
    await pace();
  }
  return outputs;
}

async function predict(model: Predicting, table: Table, options: ScoreOptions): Promise<Table> {
  const outputs = await outputsOf('predict', model, table, range(table.rowCount), options);
  return tableFromColumns(model.task.predictions(outputs));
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

async function evaluate(model: Predicting, table: Table, options: ScoreOptions): Promise<Metrics> {
  const { task, target } = model;
  const { rows, answers } = answeredRows(task, target, table, options.onNotice);
  const outputs = await outputsOf('evaluate', model, table, rows, options);
  return { rows: rows.length, ...task.metrics(outputs, answers) };
}

/** The part of an estimator that needs only the network, whose weights are its tensors. */
export function predictingCalls(
  model: Predicting,
): Pick<Estimator, 'target' | 'tensors' | 'predict' | 'evaluate'> {
  return {
    target: model.target,
    tensors: () => networkTensors(model.predictor.network),
    predict: (table, options) => predict(model, table, options),
    evaluate: (table, options) => evaluate(model, table, options),
  };
}

/** It takes over the predictor, and disposes it. */
export function supervisedEstimator(model: Supervised): Estimator {
  const { features, target, predictor, summary } = model;
  const estimator = {
    columns: features.map(({ name }) => name),
    summary,
    preprocessing: { features, target },
    program: (format: ProgramFormat) => exportPredictor(format, predictor.network, model),
    ...predictingCalls({
      task: taskOf(target),
      target: target.name,
      predictor,
      encoderOf: (caller, table, onNotice) => encoderOf(caller, table, features, onNotice),
    }),
  };
  return owner(estimator, () => predictor.dispose());
}
