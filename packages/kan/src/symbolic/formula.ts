import { ThalwegError } from '@thalweg/core';
import { toArrays } from '@thalweg/core/internal';
import { describeValue } from '@thalweg/tensor/internal';
import { requireList } from '../check.js';
import { positions } from '../lists.js';
import { CALLS } from './expression/calls.js';
import type { FormulaInput } from './expression/names.js';
import { print } from './expression/print.js';
import { inputsOf, type Sum } from './expression/tree.js';
import { evaluate } from './fitting/program.js';
import type { Sample } from './fitting/sample.js';
import { rootMeanSquare } from './fitting/vectors.js';

/** A formula in several writings, and how well it fits. */
export interface Formula {
  /** For reading, with six digits. */
  readonly text: string;
  /** With six digits, for math mode with `amsmath`. */
  readonly latex: string;
  /** One expression, at full precision. A name that cannot be a variable is read as `row["name"]`. */
  readonly javascript: string;
  /** The positions of the inputs that it reads. */
  readonly columns: readonly number[];
  /** On the rows that it was given. */
  readonly rmse: number;
  /** Its value for a row of all the inputs, in float64. */
  evaluate(row: ArrayLike<number>): number;
}

function valueAt(sum: Sum, row: ArrayLike<number>): number {
  let total = 0;
  for (const { coefficient, factors } of sum) {
    total += factors.reduce((product, { base, exponent }) => {
      const value =
        typeof base === 'number' ? row[base] : CALLS[base.name].value(valueAt(base.argument, row));
      return product * value ** exponent;
    }, coefficient);
  }
  return total;
}

export function publish(sum: Sum, names: readonly FormulaInput[], sample: Sample): Formula {
  return {
    text: print(sum, names, 'text'),
    latex: print(sum, names, 'latex'),
    javascript: print(sum, names, 'javascript'),
    columns: inputsOf(sum),
    rmse: rootMeanSquare(evaluate(sum, sample).map((value, row) => value - sample.target[row])),
    evaluate(row) {
      if (row?.length === names.length) return valueAt(sum, row);
      const given = row?.length ?? describeValue(row);
      throw new ThalwegError(`formula.evaluate: expected a row of ${names.length} numbers, got ${given}.`);
    },
  };
}

/** The columns of a matrix or vector of finite numbers. */
export function readColumns(caller: string, name: string, given: unknown, count?: number): Float64Array[] {
  const list = toArrays(given) as unknown[];
  requireList(caller, name, list, 2);
  if (count !== undefined && list.length !== count)
    throw new ThalwegError(
      `${caller}: ${name} must have a row for each of the ${count} of x, got ${list.length}.`,
    );
  const rows = list.map((row) => (Array.isArray(row) ? row : [row]));
  const width = Math.max(rows[0].length, 1);
  const bad = rows.findIndex((row) => row.length !== width || !row.every(Number.isFinite));
  if (bad >= 0) {
    throw new ThalwegError(
      `${caller}: each row of ${name} must be ${width === 1 ? 'a finite number' : `${width} finite numbers`}, but row ` +
        `${bad} is [${rows[bad].slice(0, 20).map(String).join(', ')}]. Drop or fill it.`,
    );
  }
  return positions(width).map((column) => {
    const values = Float64Array.from(rows, (row) => row[column]);
    const size = values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
    // Beyond these, sums of squares overflow or vanish.
    if (size === 0 || (size >= 1e-100 && size <= 1e100)) return values;
    throw new ThalwegError(
      `${caller}: the largest value in a column must be from 1e-100 to 1e100 in size, but that of ${name}'s column ${column} is ${size}. Change its units.`,
    );
  });
}

function isInput(input: FormulaInput): boolean {
  if (typeof input === 'string') return true;
  if (typeof input?.name !== 'string') return false;
  return 'label' in input ? typeof input.label === 'string' : Number.isFinite(input.fallback);
}

/** Checks the names, which by default are x1, x2 and so on. */
export function readNames(
  caller: string,
  names: readonly FormulaInput[] | undefined,
  count: number,
): FormulaInput[] {
  if (names === undefined) return positions(count).map((i) => `x${i + 1}`);
  requireList(caller, 'names', names);
  const distinct = new Set(
    Array.from(names)
      .filter(isInput)
      .map((name) => JSON.stringify(name)),
  ).size;
  if (names.length === count && distinct === count) return [...names];
  throw new ThalwegError(
    `${caller}: names must have a different name for each of the ${count} inputs, got ${distinct} in a list of ${names.length}.`,
  );
}
