// What a network is told of each input column: plain data, learned from the training rows and kept in the model file.
import { ThalwegError } from '@thalweg/core';
import type { Column, Table } from '@thalweg/data';
import { moments } from '../numeric/statistics.js';
import { counted, listed, quote, requireColumn, textCause } from '../table/columns.js';
import { DAY } from '../table/fields.js';
import { countLabels } from './labels.js';

/** A number or a date, given to the network as (x − centre) / scale. */
export interface ScaledFeature {
  readonly name: string;
  readonly type: 'number' | 'date';
  readonly centre: number;
  readonly scale: number;
  readonly low: number;
  readonly high: number;
  /** For a date: the cycles, in milliseconds, whose sine and cosine are inputs too. */
  readonly periods: readonly number[];
  /** Whether training had gaps here. If so, one more input marks them. */
  readonly hasGaps: boolean;
}

/** One input for each label. Any other label sets none. */
export interface CategoryFeature {
  readonly name: string;
  readonly type: 'category';
  readonly labels: readonly string[];
  readonly hasGaps: boolean;
}

export type Feature = ScaledFeature | CategoryFeature;

const MOST_LABELS = 100;
const MOST_INPUTS = 10_000;
const MOST_CELLS = 2 ** 28;
/** With more labels than this, a column in which most rows have a label of their own is taken for names or ids. */
const FEW_LABELS = 20;
const PERIODS = [DAY, 7 * DAY, 365.2425 * DAY];

export function widthOf(feature: Feature): number {
  const own = feature.type === 'category' ? feature.labels.length : 1 + 2 * feature.periods.length;
  return own + Number(feature.hasGaps);
}

/** A name for each of its inputs, in order. */
export function inputNames(feature: Feature): string[] {
  const { name } = feature;
  const waves = (period: number): string[] =>
    ['sin', 'cos'].map((wave) => `${name}, ${wave} ${Math.round(period / DAY)} d`);
  const own =
    feature.type === 'category'
      ? feature.labels.map((label) => `${name} = ${label}`)
      : [name, ...feature.periods.flatMap(waves)];
  return feature.hasGaps ? [...own, `${name} missing`] : own;
}

export function totalWidth(features: readonly Feature[]): number {
  return features.reduce((width, feature) => width + widthOf(feature), 0);
}

/** The cycles that the dates go through at least twice, and are fine enough to show. */
function periodsOf(sorted: Float64Array): number[] {
  const span = sorted[sorted.length - 1] - sorted[0];
  const isFine = (period: number): boolean =>
    sorted.some((time, i) => i > 0 && time > sorted[i - 1] && time - sorted[i - 1] < period / 2);
  return PERIODS.filter((period) => span >= 2 * period && isFine(period));
}

/** A feature, or why there can be none, to follow the column's name. */
function featureOf(column: Column, rows: readonly number[]): Feature | string {
  const { name } = column;
  if (column.type === 'category') {
    const counts = countLabels(column, rows);
    const filled = counts.reduce((total, [, count]) => total + count, 0);
    const hasGaps = filled < rows.length;
    if (filled === 0) return 'is empty';
    if (counts.length === 1 && !hasGaps) return `is constant (always ${quote(counts[0][0])})`;
    if (counts.length > FEW_LABELS && column.stray) return textCause(column);
    if (counts.length > Math.max(FEW_LABELS, filled / 2)) return 'has a different text in most rows';
    return { name, type: 'category', labels: counts.slice(0, MOST_LABELS).map(([label]) => label), hasGaps };
  }
  const sorted = Float64Array.from(rows, (row) => column.values[row])
    .filter(Number.isFinite)
    .sort();
  const hasGaps = sorted.length < rows.length;
  if (sorted.length === 0) return 'is empty';
  const [low, high] = [sorted[0], sorted[sorted.length - 1]];
  if (low === high && !hasGaps) return 'is constant';
  if (!Number.isFinite(high - low)) return 'has values too large to scale';
  // The outer hundredths are pulled in, so that a few wild values do not squeeze the rest together.
  const outer = Math.ceil(sorted.length / 100);
  const [floor, ceiling] =
    sorted.length > 20 ? [sorted[outer], sorted[sorted.length - 1 - outer]] : [low, high];
  const { mean, deviation } = moments(sorted.map((x) => Math.max(floor, Math.min(ceiling, x))));
  const periods = column.type === 'date' ? periodsOf(sorted) : [];
  const scale = deviation || high - low || 1;
  return { name, type: column.type, centre: mean, scale, low, high, periods, hasGaps };
}

export interface FeatureChoice {
  /** The inputs. One that cannot be used is an error if it is named here, and else is left out with a notice. */
  readonly columns: readonly string[] | undefined;
  readonly target: Column;
  readonly onNotice?: (message: string) => void;
}

export function fitFeatures(table: Table, rows: readonly number[], choice: FeatureChoice): Feature[] {
  const named = choice.columns?.map((name) => requireColumn('fit', table, name));
  const twice = named?.find((column, i) => named.indexOf(column) < i);
  if (twice) throw new ThalwegError(`fit: columns names ${quote(twice.name)} twice. Name it once.`);
  const features: Feature[] = [];
  const leftOut: string[] = [];
  for (const column of named ?? table.columns) {
    if (column === choice.target) continue;
    const feature = featureOf(column, rows);
    if (typeof feature !== 'string') features.push(feature);
    else if (!named) leftOut.push(`${quote(column.name)} ${feature}`);
    else {
      throw new ThalwegError(
        `fit: the column ${quote(column.name)} ${feature}, so it cannot be an input. Leave it out of the columns.`,
      );
    }
  }
  if (features.length === 0) {
    throw new ThalwegError(
      `fit: there is nothing to predict ${quote(choice.target.name)} from: ${listed(leftOut) || 'it is the only column'}. It needs another column that varies.`,
    );
  }
  const width = totalWidth(features);
  const most = Math.min(MOST_INPUTS, Math.floor(MOST_CELLS / rows.length));
  if (width > most) {
    throw new ThalwegError(
      `fit: with ${rows.length} rows the limit is ${most} inputs, a label counting as one, got ${width}. Choose fewer with the columns option.`,
    );
  }
  if (leftOut.length > 0)
    choice.onNotice?.(`Left out ${counted(leftOut.length, 'column')}: ${listed(leftOut)}.`);
  return features;
}
