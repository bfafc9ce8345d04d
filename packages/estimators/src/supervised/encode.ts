// From a table's columns to a network's inputs. Each row is encoded by itself, with what training learned.
// The programs of ../export do the same, and their tests hold them to this.
import { ThalwegError } from '@thalweg/core';
import type { Column, Table } from '@thalweg/data';
import { listed, quote, requireColumn, textCause } from '../table/columns.js';
import { type CategoryFeature, type Feature, type ScaledFeature, totalWidth, widthOf } from './features.js';
import { GAP, labelAt, labelIndices, UNKNOWN } from './labels.js';

type Notice = (message: string) => void;

/** Writes a row's inputs, from `at` on, and tells whether the row has a value. */
type Writer = (row: number, inputs: Float32Array, at: number) => boolean;

/** The inputs of these rows of a table, row by row. */
export type Encoder = (rows: ArrayLike<number>) => Float32Array;

export const LINEAR_REACH = 4;

/** z up to ±4, and ±(4 + log(|z| − 3)) beyond, so that no value can swamp the others or overflow. */
function soften(z: number): number {
  const excess = Math.min(Math.abs(z), Number.MAX_VALUE) - LINEAR_REACH;
  return excess > 0 ? Math.sign(z) * (LINEAR_REACH + Math.log1p(excess)) : z;
}

/** The values of a column that training knew as numbers or dates. A column of gaps alone can be of any type. */
export function scaledValues(caller: string, column: Column, type: ScaledFeature['type']): Float64Array {
  if (column.type === type) return column.values;
  const row = column.values.findIndex((_, i) => labelAt(column, i) !== null);
  if (row < 0) return new Float64Array(column.values.length).fill(Number.NaN);
  const held =
    column.type === 'category' && column.stray
      ? textCause(column)
      : `holds values such as ${quote(labelAt(column, row) ?? '')}`;
  throw new ThalwegError(
    `${caller}: the column ${quote(column.name)} ${held}. The model needs ${type}s or gaps there.`,
  );
}

function scaledWriter(values: Float64Array, feature: ScaledFeature, onNotice?: Notice): Writer {
  const { name, type, centre, scale, low, high, periods } = feature;
  const margin = (high - low) / 2;
  if (onNotice && values.some((x) => Number.isFinite(x) && (x < low - margin || x > high + margin))) {
    const [from, to] = [low, high].map((x) => (type === 'date' ? new Date(x).toISOString().slice(0, 10) : x));
    onNotice(
      `Some values of ${quote(name)} are far outside its range in training, ${from} to ${to}. Do not rely on the predictions for those rows.`,
    );
  }
  return (row, inputs, at) => {
    const x = values[row];
    if (!Number.isFinite(x)) return false;
    inputs[at] = soften((x - centre) / scale);
    for (let k = 0; k < periods.length; k++) {
      const angle = (2 * Math.PI * (x % periods[k])) / periods[k];
      inputs[at + 1 + 2 * k] = Math.sin(angle);
      inputs[at + 2 + 2 * k] = Math.cos(angle);
    }
    return true;
  };
}

function categoryWriter(column: Column, { name, labels }: CategoryFeature, onNotice?: Notice): Writer {
  const indices = labelIndices(column, labels);
  if (indices.includes(UNKNOWN)) {
    onNotice?.(
      `Some labels in ${quote(name)} are none of those that the model knows (${listed(labels.map(quote), 5)}), so they tell it nothing.`,
    );
  }
  return (row, inputs, at) => {
    if (indices[row] >= 0) inputs[at + indices[row]] = 1;
    return indices[row] !== GAP;
  };
}

/** Matches the features to the table's columns, and tells of what in them is unlike the training rows. */
export function encoderOf(
  caller: string,
  table: Table,
  features: readonly Feature[],
  onNotice?: Notice,
): Encoder {
  const width = totalWidth(features);
  const writers = features.map((feature) => {
    const column = requireColumn(caller, table, feature.name);
    const isGap = (value: unknown): boolean => typeof value !== 'string' && !Number.isFinite(value);
    if (onNotice && !feature.hasGaps && column.values.some(isGap)) {
      const reading = feature.type === 'category' ? 'none of its labels' : 'its average';
      onNotice(`${quote(feature.name)} has gaps, and had none in training. They count as ${reading}.`);
    }
    return feature.type === 'category'
      ? categoryWriter(column, feature, onNotice)
      : scaledWriter(scaledValues(caller, column, feature.type), feature, onNotice);
  });
  return (rows) => {
    const inputs = new Float32Array(rows.length * width);
    let first = 0;
    for (const [j, feature] of features.entries()) {
      const last = first + widthOf(feature) - 1;
      for (let i = 0; i < rows.length; i++) {
        if (!writers[j](rows[i], inputs, i * width + first) && feature.hasGaps) inputs[i * width + last] = 1;
      }
      first = last + 1;
    }
    return inputs;
  };
}
