// How each column of a table is modelled.

import { isRecord } from '@thalweg/core/internal';
import type { Column } from '@thalweg/data';
import type { ModelFile } from '../model-file.js';
import { moments } from '../numeric/statistics.js';
import { counted, quote, textCause } from './columns.js';

/** Numbers or dates, which the model sees as (x − mean) / scale. */
export interface Measure {
  readonly name: string;
  readonly type: 'number' | 'date';
  readonly mean: number;
  readonly scale: number;
  /** Values come back as multiples of this, unless it is 0. */
  readonly step: number;
  /** Whether it is a count or an amount: never negative, and whole or at times 0. It comes back so. */
  readonly isCount: boolean;
}

export type Level = string | number;

/** A column of a few values, which the model sees by their indices. With one value it is a constant. */
export interface Choice {
  readonly name: string;
  readonly type: Column['type'];
  readonly levels: readonly Level[];
}

export type Field = Measure | Choice;

/** The model's columns. A row holds the measures, and then the choices. */
export interface Layout {
  /** All of them, in the table's order. */
  readonly fields: readonly Field[];
  readonly measures: readonly Measure[];
  readonly choices: readonly Choice[];
  readonly constants: readonly Choice[];
}

export const DAY = 86_400_000;
/** Whole numbers are categories if there are at most this many different ones, as with flags and ratings. */
export const FEW_VALUES = 5;
/** They also need this many rows for each value. */
const ROWS_FOR_A_VALUE = 4;
const LEAST_VALUES = 5;
const MOST_LEVELS = 256;
/** Numbers mixed with text are categories, such as 1, 2 and 3+, only up to this many different values. */
const MOST_MIXED_LEVELS = 12;
const LARGEST = 1e300;

export function isChoice(field: Field): field is Choice {
  return 'levels' in field;
}

export function layoutOf(fields: readonly Field[]): Layout {
  const all = fields.filter(isChoice);
  return {
    fields,
    measures: fields.filter((field): field is Measure => !isChoice(field)),
    choices: all.filter(({ levels }) => levels.length > 1),
    constants: all.filter(({ levels }) => levels.length === 1),
  };
}

/** A value as messages and reports show it. */
export function spell(type: Column['type'], value: Level): string {
  if (type === 'date') return new Date(value).toISOString().replace('T00:00:00.000Z', '');
  return type === 'number' ? String(value) : quote(String(value));
}

/** The different values in order, or undefined if there are more than `most`. */
export function fewValues(values: Float64Array, most: number = FEW_VALUES): number[] | undefined {
  const seen = new Set<number>();
  for (const x of values) if (seen.add(x).size > most) return undefined;
  return [...seen].sort((a, b) => a - b);
}

function measureOf(name: string, type: Measure['type'], values: Float64Array): Field | string {
  let [low, high] = [values[0], values[0]];
  for (const x of values) {
    if (x < low) low = x;
    if (x > high) high = x;
  }
  if (low === high) return { name, type, levels: [low] };
  if (Math.max(-low, high) > LARGEST) return `has values beyond ±${LARGEST}`;
  if (high - low < 1 / LARGEST) return `varies by less than ${1 / LARGEST}`;
  const steps = type === 'date' ? [DAY, 60_000, 1000, 1] : [1];
  const step = steps.find((size) => values.every((x) => Number.isInteger(x / size))) ?? 0;
  const levels = step > 0 ? fewValues(values) : undefined;
  if (levels && values.length >= ROWS_FOR_A_VALUE * levels.length) return { name, type, levels };
  const { mean, deviation: scale } = moments(values);
  return { name, type, mean, scale, step, isCount: type === 'number' && (step > 0 ? low >= 0 : low === 0) };
}

/** How to model a column, or why it cannot be, to follow its name. */
export function fieldOf(column: Column): Field | string {
  const { name } = column;
  const tooFew = (count: number): string => (count > 0 ? `has only ${counted(count, 'value')}` : 'is empty');
  if (column.type !== 'category') {
    const values = column.values.filter(Number.isFinite);
    return values.length < LEAST_VALUES ? tooFew(values.length) : measureOf(name, column.type, values);
  }
  const values = column.values.filter((value) => value !== null);
  if (values.length < LEAST_VALUES) return tooFew(values.length);
  const levels = new Set(values);
  if (column.stray && levels.size > MOST_MIXED_LEVELS) return textCause(column);
  if (levels.size > Math.max(FEW_VALUES, values.length / 2))
    return `looks like an identifier or free text (${levels.size} different values in ${values.length} rows)`;
  if (levels.size > MOST_LEVELS) return `has ${levels.size} categories (the limit is ${MOST_LEVELS})`;
  return { name, type: 'category', levels: [...levels].sort() };
}

function isField(value: unknown, name: string): boolean {
  if (!isRecord(value) || value.name !== name) return false;
  const { type, levels, mean, scale, step, isCount } = value;
  const isNumeric = type === 'number' || type === 'date';
  if (levels === undefined) {
    const isReal = [mean, scale, step].every(Number.isFinite);
    return isNumeric && isReal && Number(scale) > 0 && Number(step) >= 0 && typeof isCount === 'boolean';
  }
  const isLevel = (level: unknown): boolean =>
    isNumeric ? Number.isFinite(level) : type === 'category' && typeof level === 'string';
  return Array.isArray(levels) && levels.length > 0 && levels.every(isLevel);
}

export function readLayout({ preprocessing, columns, damaged }: ModelFile): Layout {
  const { fields } = preprocessing as { fields?: unknown };
  if (
    Array.isArray(fields) &&
    fields.length === columns.length &&
    columns.every((name, j) => isField(fields[j], name))
  )
    return layoutOf(fields);
  throw damaged('its "preprocessing" is not valid');
}
