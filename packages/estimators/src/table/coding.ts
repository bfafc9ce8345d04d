// Between a table's values and the rows that a mixture sees.
import { ThalwegError } from '@thalweg/core';
import { type Column, findColumn, type Table } from '@thalweg/data';
import { type Rows, zeroRows } from '../numeric/rows.js';
import { quote, requireColumn, textCause } from './columns.js';
import { type Choice, DAY, type Field, isChoice, type Layout, type Level, type Measure } from './fields.js';

/** The code of a value that is none of a choice's levels. */
export const UNSEEN = -1;
/** A value further out than this many deviations counts as this far, so that its square stays finite. */
const FARTHEST = 1e100;
/** The range of a JavaScript date, in milliseconds. */
const LAST_DATE = 8.64e15;

/** A field, and its column in some table. */
export interface Binding {
  readonly field: Field;
  readonly column: Column;
  /** NaN for a gap, an infinity for an infinity, and else a standardised number, an index or UNSEEN. */
  code(row: number): number;
}

export function isGap(value: Level | null): boolean {
  return value === null || Number.isNaN(value);
}

export function standardize({ mean, scale }: Measure, x: number): number {
  return Number.isFinite(x) ? Math.max(-FARTHEST, Math.min(FARTHEST, (x - mean) / scale)) : x;
}

/** Finds a value's index. Text that is not found as it is may differ in letter case and stray spaces. */
export function levelFinder({ type, levels }: Choice): (value: Level) => number {
  const fold = (level: Level): Level => (typeof level === 'string' ? level.trim().toLowerCase() : level);
  const exact = new Map(levels.map((level, index) => [level, index]));
  const loose = new Map<Level, number>();
  for (const [index, level] of levels.entries()) {
    // A part of a file may hold only those categories that read as numbers.
    for (const form of new Set([fold(level), ...(type === 'category' ? [Number(level)] : [])]))
      loose.set(form, loose.has(form) ? UNSEEN : index);
  }
  return (value) => exact.get(value) ?? loose.get(fold(value)) ?? UNSEEN;
}

function bindColumn(caller: string, field: Field, column: Column): Binding {
  const values: ArrayLike<Level | null> = column.values;
  if (field.type !== 'category' && column.type !== field.type && !Array.from(values).every(isGap)) {
    const cause = column.type === 'category' ? textCause(column) : `holds ${column.type}s`;
    throw new ThalwegError(
      `${caller}: the column ${quote(column.name)} ${cause}. The model needs ${field.type}s or gaps there.`,
    );
  }
  const encode = isChoice(field) ? levelFinder(field) : (x: Level) => standardize(field, x as number);
  const code = (row: number): number => {
    const value = values[row];
    if (value === null) return Number.NaN;
    return typeof value === 'number' && !Number.isFinite(value) ? value : encode(value);
  };
  return { field, column, code };
}

/** The columns in the order of a row, and then those of the constants that the table has. */
export function bind(caller: string, { measures, choices, constants }: Layout, table: Table): Binding[] {
  const present = constants.filter(({ name }) => findColumn(table, name));
  return [...measures, ...choices, ...present].map((field) =>
    bindColumn(caller, field, requireColumn(caller, table, field.name)),
  );
}

/** The rows at `indices`. What the model cannot take, an infinity or an unseen category, is a gap. */
export function encodeRows(
  { measures, choices }: Layout,
  bindings: readonly Binding[],
  indices: ArrayLike<number>,
): Rows {
  const rows = zeroRows(indices.length, measures.length + choices.length);
  for (let j = 0; j < rows.width; j++) {
    const { code } = bindings[j];
    for (let i = 0; i < rows.count; i++) {
      const x = code(indices[i]);
      const isUsable = Number.isFinite(x) && (j < measures.length || x !== UNSEEN);
      rows.values[i * rows.width + j] = isUsable ? x : Number.NaN;
    }
  }
  return rows;
}

/** The value that a code stands for. Whole numbers, days and so on come back whole. */
export function decode(field: Field, code: number): Level {
  if (isChoice(field)) return field.levels[code];
  const { type, mean, scale, step, isCount } = field;
  const x = mean + scale * code;
  // Adding 0 turns −0 into 0.
  const rounded = step > 0 ? Math.round(x / step) * step + 0 : x;
  if (type === 'date') return Math.max(-LAST_DATE, Math.min(LAST_DATE, rounded));
  return isCount ? Math.max(0, rounded) : rounded;
}

/** A column of gaps, of the field's type, and its values to write to. */
export function emptyColumn(
  field: Field,
  count: number,
): { column: Column; cells: Record<number, Level | null> } {
  const { name, type } = field;
  const steps = isChoice(field) ? field.levels : [field.step || 1];
  const hasTime = type === 'date' && steps.some((time) => Number(time) % DAY !== 0);
  const column: Column =
    type === 'category'
      ? { name, type, values: new Array(count).fill(null) }
      : { name, type, values: new Float64Array(count).fill(Number.NaN), ...(hasTime && { hasTime }) };
  return { column, cells: column.values as Record<number, Level | null> };
}
