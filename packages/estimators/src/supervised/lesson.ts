// A table as what a network learns from: encoded rows, some of them held out.
import type { Key } from '@thalweg/core';
import type { Table } from '@thalweg/data';
import { split } from '@thalweg/tensor';
import type { FitContext } from '../kind.js';
import { shuffled } from '../numeric/random.js';
import { requireColumn } from '../table/columns.js';
import type { SupervisedSettings } from './architecture.js';
import { encoderOf } from './encode.js';
import { type Encoding, taskOf } from './estimator.js';
import { fitFeatures, totalWidth } from './features.js';
import type { Shape } from './predictor.js';
import { fitTarget } from './target.js';
import type { Task } from './task.js';

/** Encoded rows, row by row, and the answer to each. */
export interface Part {
  readonly inputs: Float32Array;
  readonly answers: Float64Array;
}

export interface Lesson extends Encoding {
  readonly task: Task;
  readonly shape: Shape;
  /** The rows of the table that have a target. */
  readonly rows: readonly number[];
  readonly train: Part;
  readonly validation: Part;
  readonly keys: Readonly<Record<'network' | 'batches' | 'steps', Key>>;
}

/** Unless `data.validationSplit` is set. */
const VALIDATION_SHARE = 0.1;
const MOST_VALIDATION_ROWS = 10_000;

/** Sets a share of each group aside, rounded so that every group keeps a row to train on. */
function holdOut(
  key: Key,
  rows: readonly number[],
  share: number,
  groupOf: (row: number) => number,
): { train: number[]; validation: number[] } {
  const order = Array.from(shuffled(key, rows.length), (i) => rows[i]).sort(
    (a, b) => groupOf(a) - groupOf(b),
  );
  const train: number[] = [];
  const validation: number[] = [];
  for (const [i, row] of order.entries()) {
    const isFirst = i === 0 || groupOf(order[i - 1]) !== groupOf(row);
    (!isFirst && validation.length + 0.5 <= share * (i + 1) ? validation : train).push(row);
  }
  return { train, validation };
}

export function prepareLesson(table: Table, context: FitContext<SupervisedSettings>): Lesson {
  const { settings, columns, onNotice } = context;
  const [splitKey, network, batches, steps] = split(context.key, 4);
  const column = requireColumn('fit', table, context.target as string);
  const { target, rows } = fitTarget(column, settings.model.task, onNotice);
  const features = fitFeatures(table, rows, { columns, target: column, onNotice });
  const task = taskOf(target);
  const encode = encoderOf('fit', table, features);
  const answers = task.answers('fit', column);
  const partOf = (some: readonly number[]): Part => ({
    inputs: encode(some),
    answers: Float64Array.from(some, (row) => answers[row]),
  });

  const share =
    settings.data.validationSplit ?? Math.min(VALIDATION_SHARE, MOST_VALIDATION_ROWS / rows.length);
  const groupOf = (row: number): number => (target.task === 'classification' ? answers[row] : 0);
  const { train, validation } = holdOut(splitKey, rows, share, groupOf);
  return {
    features,
    target,
    task,
    shape: { inputs: totalWidth(features), outputs: task.outputs },
    rows,
    train: partOf(train),
    validation: partOf(validation),
    keys: { network, batches, steps },
  };
}
