// A short formula for what a model predicts, and the formula's own error.
import { ThalwegError } from '@thalweg/core';
import type { Table } from '@thalweg/data';
import { type Formula, searchFormula } from '@thalweg/kan';
import { key } from '@thalweg/tensor';
import type { Metrics, ScoreOptions } from '../model.js';
import { shuffled } from '../numeric/random.js';
import { range, zeroRows } from '../numeric/rows.js';
import { encoderOf, scaledValues } from '../supervised/encode.js';
import { type Supervised, taskOf } from '../supervised/estimator.js';
import { counted, quote, requireColumn } from '../table/columns.js';
import { type FormulaWritings, writeClasses } from './classes.js';
import { chooseVariables } from './inputs.js';

/** A model's prediction as a formula, and how well that fits. */
export interface ModelFormula extends FormulaWritings {
  /** The columns that it reads. */
  readonly columns: readonly string[];
  /** How many rows it was fitted to. */
  readonly rows: number;
  /** Whether `metrics` are of rows that the search never saw. With under 50 rows, none are kept from it. */
  readonly isHeldOut: boolean;
  /** Of the formula itself against the target, as `evaluate` gives them. */
  readonly metrics: Metrics;
}

type Source = Pick<Supervised, 'features' | 'target' | 'predictor'>;

const LEAST_ROWS = 5;
const LEAST_ROWS_TO_HOLD_OUT = 50;
const MOST_ROWS = 10_000;
const HELD_OUT_SHARE = 0.2;
const MOST_CLASSES = 10;
/** A network's log odds have no noise to stop a formula from growing. */
const ODDS_LENGTH = 50;

/** What to search for: a quantity's own values, or the network's log odds of each later class against the first. */
function goalsOf({ features, target, predictor }: Source, table: Table, rows: readonly number[]): number[][] {
  if (target.task === 'regression') {
    const values = scaledValues('formula', requireColumn('formula', table, target.name), target.type);
    return [rows.map((row) => values[row])];
  }
  const { width, values } = predictor.outputsOf(encoderOf('formula', table, features)(rows));
  return range(width - 1).map((k) => rows.map((_, i) => values[i * width + k + 1] - values[i * width]));
}

/** `importance` has a score for each feature, which chooses among the columns of a wide table. */
export async function findFormula(
  model: Source,
  table: Table,
  importance: readonly number[],
  { onNotice, onProgress, signal }: ScoreOptions,
): Promise<ModelFormula> {
  const { features, target } = model;
  if (target.task === 'classification' && target.classes.length > MOST_CLASSES) {
    throw new ThalwegError(
      `formula: it takes up to ${MOST_CLASSES} classes, got ${target.classes.length}. Export the whole model as JavaScript instead.`,
    );
  }
  const task = taskOf(target);
  const answers = task.answers('formula', requireColumn('formula', table, target.name), onNotice);
  const known = range(table.rowCount).filter((row) => !Number.isNaN(answers[row]));
  if (known.length < LEAST_ROWS) {
    throw new ThalwegError(
      `formula: it takes ${LEAST_ROWS} or more rows with a value of ${quote(target.name)}, got ${known.length}. Add rows.`,
    );
  }
  const { variables, leftOut } = chooseVariables(features, importance, table);
  if (leftOut > 0)
    onNotice?.(`The formula leaves out the ${counted(leftOut, 'column')} that the network uses least.`);

  const rows = Array.from(shuffled(key(0), known.length).subarray(0, MOST_ROWS), (i) => known[i]);
  const held = rows.splice(
    0,
    rows.length < LEAST_ROWS_TO_HOLD_OUT ? 0 : Math.round(HELD_OUT_SHARE * rows.length),
  );
  // A few filled gaps would hide a law that the other rows follow exactly.
  const whole = rows.filter((row) => !variables.some(({ isFilled }) => isFilled(row)));
  const fitted = whole.length >= 0.7 * rows.length ? whole : rows;
  const inputsAt = (row: number): number[] => variables.map(({ values }) => values[row]);

  const goals = goalsOf(model, table, fitted);
  const formulas: Formula[] = [];
  for (const [k, goal] of goals.entries()) {
    const formula = await searchFormula(fitted.map(inputsAt), goal, {
      names: variables.map(({ input }) => input),
      ...(target.task === 'classification' && {
        effort: Math.max(0.2, 0.6 / goals.length),
        maxLength: ODDS_LENGTH,
      }),
      onProgress: ({ done }) =>
        onProgress?.({ phase: 'formula', done: Math.floor((100 * (k + done)) / goals.length), total: 100 }),
      signal,
    });
    formulas.push(formula);
  }

  const valuesAt = (row: number): number[] => formulas.map((formula) => formula.evaluate(inputsAt(row)));
  const tested = held.length > 0 ? held : rows;
  const defined = tested.filter((row) => valuesAt(row).every(Number.isFinite));
  if (defined.length < tested.length) {
    onNotice?.(
      `The formula has no finite value on ${counted(tested.length - defined.length, 'row')} of ${tested.length}, which its error leaves out.`,
    );
  }
  const outputs = zeroRows(defined.length, task.outputs);
  outputs.values.set(
    defined.flatMap((row) =>
      target.task === 'regression'
        ? (valuesAt(row)[0] - target.centre) / target.scale
        : [0, ...valuesAt(row)],
    ),
  );
  const { text, latex, javascript } =
    target.task === 'regression' ? formulas[0] : writeClasses(target, formulas);
  const read = variables.filter((_, i) => formulas.some(({ columns }) => columns.includes(i)));
  const truths = Float64Array.from(defined, (row) => answers[row]);
  return {
    text,
    latex,
    javascript,
    columns: [...new Set(read.map(({ column }) => column))],
    rows: fitted.length,
    isHeldOut: held.length > 0,
    metrics: { rows: defined.length, ...task.metrics(outputs, truths) },
  };
}
