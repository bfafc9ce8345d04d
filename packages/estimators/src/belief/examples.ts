// A table as what a belief network learns from.
import { type Key, ThalwegError } from '@thalweg/core';
import type { Column, Table } from '@thalweg/data';
import type { FitContext } from '../kind.js';
import { type Cells, readCells } from '../rbm/cells.js';
import { type Coding, fitCoding } from '../rbm/coding.js';
import { usableRows, validationCount } from '../rbm/fit.js';
import { codingOptions } from '../rbm/settings.js';
import { classification } from '../supervised/classification.js';
import { holdOut } from '../supervised/lesson.js';
import { fitTarget } from '../supervised/target.js';
import { counted, quote, requireColumn } from '../table/columns.js';
import { fewValues } from '../table/fields.js';
import type { Label } from './model.js';
import type { BeliefSettings } from './settings.js';

export interface Examples {
  readonly coding: Coding;
  readonly cells: Cells;
  readonly train: readonly number[];
  readonly validation: readonly number[];
  readonly label?: Label;
  /** With a label, the class of each row of the table. */
  readonly answers?: Float64Array;
}

type Context = FitContext<BeliefSettings>;

/** The top machine weighs every class for every hidden unit. */
const MOST_CLASSES = 100;

function wholeRows(key: Key, table: Table, { settings, columns, onNotice }: Context): Examples {
  const options = codingOptions(settings.model, { visibleUnits: 'binned', scale: false });
  const coding = fitCoding(table, columns, options, onNotice);
  const cells = readCells('fit', coding, table);
  const rows = usableRows(key, cells, onNotice);
  const count = validationCount(settings.data.validationSplit, rows.length);
  return { coding, cells, train: rows.slice(count), validation: rows.slice(0, count) };
}

function requireClasses(column: Column): void {
  const values = column.type === 'category' ? undefined : column.values.filter(Number.isFinite);
  const most = Math.min(MOST_CLASSES, column.values.length / 2);
  const isQuantity =
    values && !(fewValues(values, most) && (values.every(Number.isInteger) || fewValues(values)));
  if (!isQuantity && (values || new Set(column.values as string[]).size <= MOST_CLASSES)) return;
  throw new ThalwegError(
    `fit: a Boltzmann machine predicts one of at most ${MOST_CLASSES} classes, and the target ${quote(column.name)} ` +
      `${isQuantity ? 'looks like a quantity' : 'has more'}. Choose the kind kan or mlp, or another target.`,
  );
}

function labeledRows(
  key: Key,
  table: Table,
  name: string,
  { settings, columns, onNotice }: Context,
): Examples {
  const column = requireColumn('fit', table, name);
  requireClasses(column);
  const { target, rows } = fitTarget(column, { task: 'classification', classes: null }, onNotice);
  const others = table.columns.filter((other) => other !== column);
  const names = columns?.filter((other) => requireColumn('fit', table, other) !== column);
  if ((names ?? others).length === 0)
    throw new ThalwegError(
      `fit: there is nothing to predict ${quote(column.name)} from. It needs another column that varies.`,
    );
  const options = codingOptions(settings.model, { visibleUnits: 'warpedGaussian', scale: false });
  const coding = fitCoding({ ...table, columns: others }, names, options, onNotice);
  const cells = readCells('fit', coding, table);
  const width = coding.slots.length;
  const gappy = rows.filter((row) =>
    cells.values.subarray(row * width, (row + 1) * width).some(Number.isNaN),
  ).length;
  if (gappy > 0)
    onNotice?.(`In ${counted(gappy, 'row')}, a gap or an infinity is trained on as its column's mean.`);

  const classes = target as Omit<Label, 'position'>;
  const answers = classification(classes).answers('fit', column);
  const earlier = new Set(table.columns.slice(0, table.columns.indexOf(column)).map((other) => other.name));
  const position = coding.layout.fields.filter((field) => earlier.has(field.name)).length;
  // The last weights generate far better than those of a lucky earlier step, so by default nothing is held out.
  const share = settings.data.validationSplit ?? 0;
  const parts = holdOut(key, rows, share, (row) => answers[row]);
  return { coding, cells, ...parts, label: { ...classes, position }, answers };
}

export function examplesOf(key: Key, table: Table, context: Context): Examples {
  return context.target === undefined
    ? wholeRows(key, table, context)
    : labeledRows(key, table, context.target, context);
}
