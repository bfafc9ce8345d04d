// A table as what a network learns from: encoded rows, some of them held out.
import * as tf from '@tensorflow/tfjs-core';
import type { Key } from '@thalweg/core';
import type { Column, Table } from '@thalweg/data';
import { split } from '@thalweg/tensor';
import type { FitContext } from '../kind.js';
import { shuffled } from '../numeric/random.js';
import { range, spread } from '../numeric/rows.js';
import { requireColumn } from '../table/columns.js';
import type { SupervisedSettings } from './architecture.js';
import { type Encoder, encoderOf } from './encode.js';
import { type Encoding, taskOf } from './estimator.js';
import { fitFeatures, totalWidth } from './features.js';
import type { Shape } from './predictor.js';
import { readEncoding } from './restore.js';
import { fitTarget, rowsFor, type Target } from './target.js';
import type { Task } from './task.js';

/** Encoded rows, row by row, and the answer to each. */
export interface Part {
  readonly inputs: Float32Array;
  readonly answers: Float64Array;
}

/** Rows to learn from, however they were encoded. */
export interface Material {
  readonly target: Target;
  readonly task: Task;
  readonly shape: Shape;
  /** The rows of the table that have a target. */
  readonly rows: readonly number[];
  readonly train: Part;
  readonly validation: Part;
  readonly keys: Readonly<Record<'network' | 'batches' | 'steps', Key>>;
}

export interface Lesson extends Material, Encoding {}

/** A table's labelled rows, and how to make a network's inputs of them. */
interface Source extends Pick<Material, 'target' | 'task' | 'rows'> {
  readonly column: Column;
  readonly inputs: number;
  readonly encode: Encoder;
  readonly mostValidationRows?: number;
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

/** Encodes the rows, and holds some of each class out. */
export function prepareMaterial(source: Source, { key, settings }: FitContext<SupervisedSettings>): Material {
  const { column, target, task, rows, inputs, encode, mostValidationRows = MOST_VALIDATION_ROWS } = source;
  const [splitKey, network, batches, steps] = split(key, 4);
  const answers = task.answers('fit', column);
  const partOf = (some: readonly number[]): Part => ({
    inputs: encode(some),
    answers: Float64Array.from(some, (row) => answers[row]),
  });

  const share = settings.data.validationSplit ?? Math.min(VALIDATION_SHARE, mostValidationRows / rows.length);
  const groupOf = (row: number): number => (target.task === 'classification' ? answers[row] : 0);
  const { train, validation } = holdOut(splitKey, rows, share, groupOf);
  return {
    target,
    task,
    shape: { inputs, outputs: task.outputs },
    rows,
    train: partOf(train),
    validation: partOf(validation),
    keys: { network, batches, steps },
  };
}

/** The column to predict, and the rows that have a value of it. The target is `saved`, or else found from them. */
export function findTarget(
  table: Table,
  { target: name, settings, onNotice }: FitContext<SupervisedSettings>,
  saved: Target | undefined,
): Pick<Source, 'column' | 'target' | 'rows'> {
  const column = requireColumn('fit', table, name as string);
  if (saved) return { column, target: saved, rows: rowsFor(saved, column, onNotice) };
  return { column, ...fitTarget(column, settings.model, onNotice) };
}

/** A fit that goes on from a model keeps that model's encoding. */
export function prepareLesson(table: Table, context: FitContext<SupervisedSettings>): Lesson {
  const { columns, from, onNotice } = context;
  const saved = from && readEncoding(from);
  const { column, target, rows } = findTarget(table, context, saved?.target);
  const features = saved?.features ?? fitFeatures(table, rows, { columns, target: column, onNotice });
  const encode = encoderOf('fit', table, features, from && onNotice);
  const source = { column, target, task: taskOf(target), rows, inputs: totalWidth(features), encode };
  return { features, ...prepareMaterial(source, context) };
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
