import * as tf from '@tensorflow/tfjs-core';
import { type MatrixLike, ThalwegError } from '@thalweg/core';
import { describeValue } from '@thalweg/tensor/internal';
import { blocksOf, type Units } from './units/units.js';

/** Data for a visible layer: a `[rows, visible]` tensor, or a list of rows. */
export type Rows = MatrixLike;

/** Rows in one array. A float32 tensor's own values are used, and not copied. */
export interface HostRows {
  readonly values: Float32Array;
  readonly count: number;
  readonly width: number;
}

const UNIT_RANGE_KINDS = new Set(['bernoulli', 'softmax', 'truncated-exponential']);
/** How far the shares in a softmax group may be from adding up to 1. */
const GROUP_TOLERANCE = 1e-3;
const BITS_OF_ONE = 0x3f800000;

export function hostRows(caller: string, data: Rows): HostRows {
  if (data instanceof tf.Tensor && data.rank === 2 && /^(float32|int32|bool)$/.test(data.dtype)) {
    const values = data.dataSync();
    const [count, width] = data.shape;
    return { values: values instanceof Float32Array ? values : Float32Array.from(values), count, width };
  }
  if (!Array.isArray(data)) {
    throw new ThalwegError(`${caller}: expected a list of rows or a matrix, got ${describeValue(data)}.`);
  }
  const rows = data.map((row) => (row instanceof tf.Tensor ? row.dataSync() : row)) as ArrayLike<unknown>[];
  const width = rows[0]?.length ?? 0;
  const values = new Float32Array(rows.length * width);
  for (const [i, row] of rows.entries()) {
    if (typeof row !== 'object' || row?.length !== width) {
      const given =
        typeof row === 'object' && row?.length !== undefined ? `${row.length} values` : describeValue(row);
      throw new ThalwegError(
        `${caller}: every row must be a list as long as the first, got ${given} in row ${i}.`,
      );
    }
    for (let j = 0; j < width; j++) {
      const value = row[j];
      values[i * width + j] =
        typeof value === 'number' || typeof value === 'boolean' ? Number(value) : Number.NaN;
    }
  }
  return { values, count: rows.length, width };
}

/** The bits of floats from 0 to 1 rise as they do, and any other's are larger. Integers compare without a branch. */
function areAllInUnitRange({ buffer, byteOffset, length }: Float32Array): boolean {
  const bits = new Int32Array(buffer, byteOffset, length);
  const sign = (x: number): number => x | (BITS_OF_ONE - x);
  let [signs, i] = [0, 0];
  for (; i + 3 < length; i += 4)
    signs |= sign(bits[i]) | sign(bits[i + 1]) | sign(bits[i + 2]) | sign(bits[i + 3]);
  for (; i < length; i++) signs |= sign(bits[i]);
  return signs >= 0;
}

function requireValues(
  caller: string,
  { values, count, width }: HostRows,
  units: Units,
  start: number,
): void {
  const isBounded = UNIT_RANGE_KINDS.has(units.kind);
  const [low, high] = isBounded ? [0, 1] : [-Number.MAX_VALUE, Number.MAX_VALUE];
  const end = start + units.size;
  for (let row = 0; row < count; row++) {
    for (let at = row * width + start, last = row * width + end; at < last; at++) {
      const value = values[at];
      if (value >= low && value <= high) continue;
      const place = `row ${row}, column ${at % width}`;
      throw new ThalwegError(
        Number.isFinite(value)
          ? `${caller}: ${units.kind} units take values from 0 to 1, got ${Number(value.toPrecision(7))} in ${place}. ` +
              'Scale the data to [0, 1], or standardise it and use Gaussian units (gaussianUnits).'
          : `${caller}: expected finite numbers, got something else in ${place}. Fill the gap, or drop the row.`,
      );
    }
    for (let first = start; units.classes && first < end; first += units.classes) {
      let total = 0;
      for (let j = 0; j < units.classes; j++) total += values[row * width + first + j];
      if (Math.abs(total - 1) <= GROUP_TOLERANCE) continue;
      throw new ThalwegError(
        `${caller}: a softmax group must add up to 1, got ${total} in row ${row}, columns ${first} to ` +
          `${first + units.classes - 1}. Code each group one-hot.`,
      );
    }
  }
}

/** Refuses rows that are not values of these units. */
export function requireRowsOf(caller: string, rows: HostRows, units: Units): HostRows {
  if (rows.count === 0) throw new ThalwegError(`${caller}: expected at least one row, got none.`);
  if (rows.width !== units.size) {
    throw new ThalwegError(
      `${caller}: expected ${units.size} columns, one for each visible unit, got ${rows.width}.`,
    );
  }
  if (units.kind === 'bernoulli' && areAllInUnitRange(rows.values)) return rows;
  for (const block of blocksOf(units)) requireValues(caller, rows, block.units, block.start);
  return rows;
}

/** Reads rows, and refuses any that are not values of these units. */
export function readRows(caller: string, data: Rows, units: Units): HostRows {
  return requireRowsOf(caller, hostRows(caller, data), units);
}

/** `length` rows from `first`, as a tensor. */
export function sliceRows({ values, count, width }: HostRows, first: number, length: number): tf.Tensor {
  const last = Math.min(first + length, count);
  return tf.tensor2d(values.subarray(first * width, last * width), [last - first, width]);
}

/** The biases of independent units with the means of `rows`. One more row, of the units at rest, keeps them finite. */
export function biasesFor(units: Units, { values, count, width }: HostRows): tf.Tensor {
  return tf.tidy(() => {
    const totals = Float64Array.from(units.mean(tf.zeros([width])).dataSync());
    for (let row = 0; row < count; row++)
      for (let j = 0; j < width; j++) totals[j] += values[row * width + j];
    const means = Float32Array.from(totals, (total) => total / (count + 1));
    // Past 2²³ rows, a column of ones would round to a mean of 1.
    for (const block of blocksOf(units).filter((each) => UNIT_RANGE_KINDS.has(each.units.kind))) {
      for (let j = block.start; j < block.start + block.units.size; j++)
        means[j] = Math.min(means[j], 1 - 2 ** -20);
    }
    return units.activationFor(tf.tensor1d(means));
  });
}

/** At most `most` rows, evenly spread, as a tensor. */
export function spreadRows({ values, count, width }: HostRows, most: number): tf.Tensor {
  const length = Math.min(most, count);
  const rows = new Float32Array(length * width);
  for (let i = 0; i < length; i++) {
    const row = Math.floor((i * count) / length);
    rows.set(values.subarray(row * width, (row + 1) * width), i * width);
  }
  return tf.tensor2d(rows, [length, width]);
}
