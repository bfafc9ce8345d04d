// How a table's columns stand on a machine's visible units.
import {
  bernoulliUnits,
  gaussianUnits,
  mixedUnits,
  softmaxUnits,
  truncatedExponentialUnits,
  type Units,
} from '@thalweg/boltzmann';
import { ThalwegError } from '@thalweg/core';
import { isRecord } from '@thalweg/core/internal';
import type { Column, Table } from '@thalweg/data';
import type { ModelFile } from '../model-file.js';
import { counted, listed, quote, requireColumn } from '../table/columns.js';
import { type Field, fieldOf, isChoice, type Layout, layoutOf, readLayout, spell } from '../table/fields.js';
import { type Bins, fitBins, isBins } from './bins.js';
import { fitWarp, isWarp, type Warp } from './warp.js';

export const numberUnitNames = [
  'binned',
  'gaussian',
  'warpedGaussian',
  'bernoulli',
  'truncatedExponential',
] as const;

export interface CodingOptions {
  /** The units of numbers and dates. Categories, and a few whole numbers, are always softmax groups or one Bernoulli unit. */
  readonly visibleUnits: (typeof numberUnitNames)[number];
  /** Whether Bernoulli and truncated exponential units see each column scaled to [0, 1]. */
  readonly scale: boolean;
  /** The most ranges of a binned column, or null to choose by the size of the table. */
  readonly bins: number | null;
}

/** How one column is coded. `bernoulli` and `truncatedExponential` see (x − low) / (high − low). */
export type Code =
  | { readonly unit: 'constant' | 'choice' }
  | { readonly unit: 'gaussian'; readonly warp?: Warp }
  | { readonly unit: 'binned'; readonly bins: Bins }
  | { readonly unit: 'bernoulli' | 'truncatedExponential'; readonly low: number; readonly high: number };

/** A column that varies, and its place in the visible layer. */
export interface Slot {
  readonly field: Field;
  readonly code: Code;
  /** How many values it takes, or 0 if it is a real number. Two values take one unit, and more a unit each. */
  readonly classes: number;
  readonly start: number;
  readonly size: number;
}

export interface Coding {
  readonly layout: Layout;
  /** Columns with the same units stand together, and otherwise in the table's order. */
  readonly slots: readonly Slot[];
  readonly units: Units;
  /** Plain data, which {@link readCoding} reads. */
  readonly preprocessing: { readonly fields: readonly Field[]; readonly codes: readonly Code[] };
}

const MOST_UNITS = 16_384;
const AUTOMATIC_BINS = { least: 4, most: 32, units: 4096 };

function classesOf(field: Field, code: Code): number {
  if (code.unit === 'binned') return code.bins.atoms.length;
  return isChoice(field) ? field.levels.length : 0;
}

function unitsOf(group: string, classes: number, count: number): Units {
  if (group === 'bernoulli') return bernoulliUnits(count);
  if (group === 'gaussian') return gaussianUnits(count, { learnDeviation: true });
  return classes > 0 ? softmaxUnits(classes, { groups: count }) : truncatedExponentialUnits(count);
}

function codingOf(fields: readonly Field[], codes: readonly Code[]): Coding {
  const groups = new Map<string, Omit<Slot, 'start'>[]>();
  for (const [j, field] of fields.entries()) {
    const code = codes[j];
    if (code.unit === 'constant') continue;
    const classes = classesOf(field, code);
    const group = classes > 2 ? `softmax ${classes}` : classes === 2 ? 'bernoulli' : code.unit;
    const members = groups.get(group) ?? [];
    members.push({ field, code, classes, size: classes > 2 ? classes : 1 });
    groups.set(group, members);
  }
  let end = 0;
  const slots = [...groups.values()].flat().map((slot) => {
    end += slot.size;
    return { ...slot, start: end - slot.size };
  });
  const parts = [...groups].map(([group, members]) => unitsOf(group, members[0].classes, members.length));
  const units = parts.length === 1 ? parts[0] : mixedUnits(parts);
  return { layout: layoutOf(fields), slots, units, preprocessing: { fields, codes } };
}

function rangeCode(field: Field, values: Float64Array, { visibleUnits, scale }: CodingOptions): Code {
  const unit = visibleUnits as 'bernoulli' | 'truncatedExponential';
  const [low, high] = [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
  if (scale) return { unit, low, high };
  if (low >= 0 && high <= 1) return { unit, low: 0, high: 1 };
  throw new ThalwegError(
    `fit: ${unit} units take values from 0 to 1, and the column ${quote(field.name)} runs from ` +
      `${spell(field.type, low)} to ${spell(field.type, high)}. Scale it with model.scale=true, or use Gaussian ` +
      'units with model.visibleUnits=gaussian.',
  );
}

function codeOf(field: Field, column: Column, options: CodingOptions & { bins: number }): Code {
  if (isChoice(field)) return { unit: field.levels.length > 1 ? 'choice' : 'constant' };
  if (options.visibleUnits === 'gaussian') return { unit: 'gaussian' };
  const values = (column.values as Float64Array).filter(Number.isFinite);
  if (options.visibleUnits === 'warpedGaussian') return { unit: 'gaussian', warp: fitWarp(values) };
  if (options.visibleUnits !== 'binned') return rangeCode(field, values, options);
  const bins = fitBins(values, field.step, options.bins);
  // Values a rounding error apart leave no room for an edge between them.
  return isBins(bins) ? { unit: 'binned', bins } : { unit: 'gaussian' };
}

/** Chooses the units of the columns `names`, or of all that can be used. */
export function fitCoding(
  table: Table,
  names: readonly string[] | undefined,
  options: CodingOptions,
  onNotice?: (message: string) => void,
): Coding {
  const candidates = names?.map((name) => requireColumn('fit', table, name)) ?? table.columns;
  if (candidates.length > MOST_UNITS) throw tooManyUnits(candidates.length);
  const twice = names && candidates.find((column, i) => candidates.indexOf(column) < i);
  if (twice) throw new ThalwegError(`fit: columns names ${quote(twice.name)} twice. Name it once.`);
  const leftOut: string[] = [];
  const usable = candidates.flatMap((column) => {
    const field = fieldOf(column);
    if (typeof field !== 'string') return [{ field, column }];
    const reason = `${quote(column.name)} ${field}`;
    if (names)
      throw new ThalwegError(
        `fit: the column ${reason}, so it cannot be modelled. Leave it out of the columns.`,
      );
    leftOut.push(reason);
    return [];
  });
  const fields = usable.map(({ field }) => field);
  const varying = fields.length - layoutOf(fields).constants.length;
  if (varying === 0) {
    const causes =
      listed([...fields.map(({ name }) => `${quote(name)} is constant`), ...leftOut]) || 'the table has none';
    throw new ThalwegError(
      `fit: no column can be modelled: ${causes}. It needs numbers, dates or categories that vary.`,
    );
  }
  if (leftOut.length > 0)
    onNotice?.(`Left out ${counted(leftOut.length, 'column')}: ${listed(leftOut, 50)}.`);

  const { least, most, units } = AUTOMATIC_BINS;
  const automatic = Math.min(
    most,
    Math.round(Math.sqrt(table.rowCount / varying)),
    Math.floor(units / varying),
  );
  const bins = options.bins ?? Math.max(least, automatic);
  const coding = codingOf(
    fields,
    usable.map(({ field, column }) => codeOf(field, column, { ...options, bins })),
  );
  if (coding.units.size > MOST_UNITS) throw tooManyUnits(coding.units.size);
  return coding;
}

function tooManyUnits(count: number): ThalwegError {
  return new ThalwegError(
    `fit: the columns take ${count} visible units or more, and the limit is ${MOST_UNITS}. Choose fewer with the columns option, or lower model.bins.`,
  );
}

function isCodeOf(field: Field, code: unknown): boolean {
  if (!isRecord(code)) return false;
  if (isChoice(field)) return code.unit === (field.levels.length > 1 ? 'choice' : 'constant');
  if (code.unit === 'binned') return isBins(code.bins);
  if (code.unit === 'gaussian') return code.warp === undefined || isWarp(code.warp);
  const isRange = [code.low, code.high].every(Number.isFinite) && Number(code.low) < Number(code.high);
  return isRange && (code.unit === 'bernoulli' || code.unit === 'truncatedExponential');
}

export function readCoding(file: ModelFile): Coding {
  const { fields } = readLayout(file);
  const { codes } = file.preprocessing as { codes?: Code[] };
  const fits =
    Array.isArray(codes) &&
    codes.length === fields.length &&
    fields.every((field, j) => isCodeOf(field, codes[j]));
  if (!fits || codes.every(({ unit }) => unit === 'constant'))
    throw file.damaged('its "preprocessing" is not valid');
  return codingOf(fields, codes);
}
