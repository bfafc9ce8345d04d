// A table as what a network learns from: encoded rows, some of them held out.
import * as tf from '@tensorflow/tfjs-core';
import type { Key } from '@thalweg/core';
import type { Table } from '@thalweg/data';
import { split } from '@thalweg/tensor';
import type { FitContext } from '../kind.js';
import { shuffled } from '../numeric/random.js';
import { range, spread } from '../numeric/rows.js';
import { requireColumn } from '../table/columns.js';
import type { SupervisedSettings } from './architecture.js';
import { encoderOf } from './encode.js';
import { type Encoding, taskOf } from './estimator.js';
import { fitFeatures, totalWidth } from './features.js';
import type { Shape } from './predictor.js';
import { readEncoding } from './restore.js';
import { fitTarget, rowsFor } from './target.js';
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
export function holdOut(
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

/** A fit that goes on from a model keeps that model's encoding. */
export function prepareLesson(table: Table, context: FitContext<SupervisedSettings>): Lesson {
  const { settings, columns, from, onNotice } = context;
  const [splitKey, network, batches, steps] = split(context.key, 4);
  const column = requireColumn('fit', table, context.target as string);
  const saved = from && readEncoding(from);
  const { target, rows } = saved
    ? { target: saved.target, rows: rowsFor(saved.target, column, onNotice) }
    : fitTarget(column, settings.model, onNotice);
  const features = saved?.features ?? fitFeatures(table, rows, { columns, target: column, onNotice });
  const task = taskOf(target);
  const encode = encoderOf('fit', table, features, from && onNotice);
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

/** The same lesson, with every row to train on. */
export function withoutValidation(lesson: Lesson): Lesson {
  const { train, validation } = lesson;
  const inputs = new Float32Array(train.inputs.length + validation.inputs.length);
  inputs.set(train.inputs);
  inputs.set(validation.inputs, train.inputs.length);
  return {
    ...lesson,
    train: { inputs, answers: Float64Array.from([...train.answers, ...validation.answers]) },
    validation: { inputs: new Float32Array(0), answers: new Float64Array(0) },
  };
}

/** At most `most` of the training rows, evenly spread, as `[n, inputs]` and `[n]`. */
export function trainingTensors({ train, shape }: Lesson, most: number): Record<keyof Part, tf.Tensor> {
  const rows = spread(range(train.answers.length), most);
  const inputs = new Float32Array(rows.length * shape.inputs);
  for (const [i, row] of rows.entries())
    inputs.set(train.inputs.subarray(row * shape.inputs, (row + 1) * shape.inputs), i * shape.inputs);
  return {
    inputs: tf.tensor2d(inputs, [rows.length, shape.inputs]),
    answers: tf.tensor1d(Float32Array.from(rows, (row) => train.answers[row])),
  };
}
