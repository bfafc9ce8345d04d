// The column to predict: whether it is a quantity or a class, and what training learned of it.
import { field } from '@thalweg/config';
import { ThalwegError } from '@thalweg/core';
import type { Column } from '@thalweg/data';
import * as z from 'zod';
import { range } from '../numeric/rows.js';
import { moments } from '../numeric/statistics.js';
import { counted, listed, quote, textCause } from '../table/columns.js';
import { countLabels, labelAt, labelIndices, UNKNOWN } from './labels.js';

export const taskNames = ['auto', 'regression', 'classification'] as const;
export type TaskName = (typeof taskNames)[number];

export interface TargetSettings {
  readonly task: TaskName;
  readonly classes?: readonly (string | number)[] | null;
}

/** The network predicts (y − centre) / scale. */
export interface QuantityTarget {
  readonly task: 'regression';
  readonly name: string;
  readonly type: 'number' | 'date';
  readonly centre: number;
  readonly scale: number;
}

/** The network gives a logit for each class. */
export interface ClassTarget {
  readonly task: 'classification';
  readonly name: string;
  /** Predictions are of the type that the column had. */
  readonly type: 'number' | 'category';
  readonly classes: readonly string[];
}

export type Target = QuantityTarget | ClassTarget;

const LEAST_ROWS = 10;
const MOST_CLASSES = 1000;
const MOST_NUMBERED_CLASSES = 20;
const LEAST_ROWS_FOR_EACH = 5;

/** The settings, under `model`, that say how to read the target. */
export const targetFields = {
  task: field.choice(taskNames).default('auto').describe('Whether the target is a quantity or a class.'),
  classes: field
    .must(
      `a list of 2 to ${MOST_CLASSES} different labels, such as [cat, dog]`,
      z
        .array(z.union([z.string(), z.number()]))
        .min(2)
        .max(MOST_CLASSES)
        .refine((labels) => new Set(labels.map(String)).size === labels.length),
    )
    .nullable()
    .default(null)
    .describe('The classes, in order. Default: those that the target has.'),
};

/** Few whole numbers, each in several rows, that are either two or run on with hardly a break, as codes do. */
function looksLikeCodes(values: Float64Array): boolean {
  const codes = [...new Set(values)];
  if (codes.length > Math.min(MOST_NUMBERED_CLASSES, values.length / LEAST_ROWS_FOR_EACH)) return false;
  const span = Math.max(...codes) - Math.min(...codes);
  return codes.every(Number.isInteger) && (codes.length === 2 || span < 2 * codes.length);
}

function classTarget(column: Column, rows: readonly number[]): ClassTarget {
  const classes = countLabels(column, rows).map(([label]) => label);
  if (classes.length > Math.min(MOST_CLASSES, rows.length / 2)) {
    throw new ThalwegError(
      `fit: the target ${quote(column.name)} has ${classes.length} different values in ${rows.length} rows, too many for classes: ` +
        `the limit is ${MOST_CLASSES}, with two rows for each on average. Choose another target, or merge its rare values.`,
    );
  }
  const type = column.type === 'number' ? 'number' : 'category';
  classes.sort(type === 'number' ? (a, b) => Number(a) - Number(b) : undefined);
  return { task: 'classification', name: column.name, type, classes };
}

function labelledRows(column: Column, onNotice?: (message: string) => void): number[] {
  const name = quote(column.name);
  const rows = range(column.values.length).filter((row) => labelAt(column, row) !== null);
  if (rows.length < LEAST_ROWS) {
    throw new ThalwegError(
      `fit: too few rows: it takes at least ${LEAST_ROWS} with a value of ${name}, got ${rows.length}. Add rows.`,
    );
  }
  const missing = column.values.length - rows.length;
  if (missing > 0) onNotice?.(`Left out ${counted(missing, 'row')} with no value of ${name}.`);
  return rows;
}

/** The rows that have a value of a target that is already settled. Any class that it lacks is refused. */
export function rowsFor(target: Target, column: Column, onNotice?: (message: string) => void): number[] {
  if (target.task === 'regression') return labelledRows(column, onNotice);
  const row = labelIndices(column, target.classes).indexOf(UNKNOWN);
  if (row < 0) return labelledRows(column, onNotice);
  throw new ThalwegError(
    `fit: ${quote(column.name)} is ${quote(labelAt(column, row) ?? '')} in row ${row + 1}, and the classes are ${listed(target.classes.map(quote))}. ` +
      'Leave such rows out, or fit a new model with all of them in model.classes.',
  );
}

function namedClasses(column: Column, task: TaskName, labels: readonly (string | number)[]): ClassTarget {
  if (task === 'regression')
    throw new ThalwegError('fit: model.classes cannot be used with model.task=regression. Leave one out.');
  const classes = labels.map(String);
  const isNumbered = column.type === 'number' && classes.every((label) => Number.isFinite(Number(label)));
  return { task: 'classification', name: column.name, type: isNumbered ? 'number' : 'category', classes };
}

/** The target, and the rows that have one. */
export function fitTarget(
  column: Column,
  { task, classes }: TargetSettings,
  onNotice?: (message: string) => void,
): { target: Target; rows: number[] } {
  if (classes) {
    const target = namedClasses(column, task, classes);
    return { target, rows: rowsFor(target, column, onNotice) };
  }
  const name = quote(column.name);
  const rows = labelledRows(column, onNotice);
  if (rows.every((row) => column.values[row] === column.values[rows[0]])) {
    const only = labelAt(column, rows[0]);
    throw new ThalwegError(
      `fit: the target ${name} is always ${column.type === 'category' ? quote(String(only)) : only}, so there is nothing to learn. Add rows with other values, or choose another.`,
    );
  }
  if (task === 'classification') return { target: classTarget(column, rows), rows };
  if (column.type === 'category') {
    if (task === 'auto' && !column.stray) return { target: classTarget(column, rows), rows };
    throw new ThalwegError(
      `fit: the target ${name} ${textCause(column)}. Regression needs numbers or gaps. If these are classes, set model.task=classification.`,
    );
  }
  const values = Float64Array.from(rows, (row) => column.values[row]);
  if (task === 'auto' && column.type === 'number' && looksLikeCodes(values)) {
    const target = classTarget(column, rows);
    onNotice?.(
      `The target ${name} takes only the values ${listed(target.classes)}, so they are read as classes. If it is a quantity, set model.task=regression.`,
    );
    return { target, rows };
  }
  const { mean: centre, deviation: scale } = moments(values);
  if (!(Number.isFinite(centre) && scale > 0))
    throw new ThalwegError(`fit: the values of the target ${name} are too large to scale. Change its units.`);
  return { target: { task: 'regression', name: column.name, type: column.type, centre, scale }, rows };
}
