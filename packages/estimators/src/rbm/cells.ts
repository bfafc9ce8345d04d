// Between a table's values and the visible units.
import * as tf from '@tensorflow/tfjs-core';
import type { Key } from '@thalweg/core';
import type { Table } from '@thalweg/data';
import { scoped } from '@thalweg/tensor';
import { type Batches, minibatches } from '@thalweg/train';
import { type Binding, bind, decode, standardize, UNSEEN } from '../table/coding.js';
import { DAY, isChoice, type Level, type Measure } from '../table/fields.js';
import { binOf, logDensityInBin, valueInBin } from './bins.js';
import type { Coding, Slot } from './coding.js';
import { logSlope, unwarped, warped } from './warp.js';

/** One number for each slot of each row: a class, a real value, or NaN. It is far smaller than the one-hot rows. */
export interface Cells {
  readonly count: number;
  readonly values: Float32Array;
}

/** Keeps the square of a Gaussian unit's value within float32. */
const FARTHEST = 1e15;

/** The cell of a measure's value. One beyond the range of bounded units counts as the nearer end. */
export function cellOf({ field, code }: Slot, x: number): number {
  if (code.unit === 'binned') return binOf(code.bins, x);
  if ('low' in code) return Math.max(0, Math.min(1, (x - code.low) / (code.high - code.low)));
  if (code.unit === 'gaussian' && code.warp) return warped(code.warp, x);
  return Math.max(-FARTHEST, Math.min(FARTHEST, standardize(field as Measure, x)));
}

/** The table's column for each slot, and then for each constant that it has. */
export function bindSlots(caller: string, { layout, slots }: Coding, table: Table): Binding[] {
  const bindings = bind(caller, layout, table);
  const byField = new Map(bindings.map((binding) => [binding.field, binding]));
  return [...slots.map(({ field }) => byField.get(field) as Binding), ...bindings.slice(slots.length)];
}

/** A gap, an infinity and an unseen category are all NaN. */
export function readCells(caller: string, coding: Coding, table: Table): Cells {
  const { slots } = coding;
  const bindings = bindSlots(caller, coding, table);
  const values = new Float32Array(table.rowCount * slots.length);
  for (const [j, slot] of slots.entries()) {
    const { code, column } = bindings[j];
    const isLevel = isChoice(slot.field);
    for (let row = 0; row < table.rowCount; row++) {
      const x = code(row);
      const isKnown = Number.isFinite(x) && !(isLevel && x === UNSEEN);
      values[row * slots.length + j] = !isKnown
        ? Number.NaN
        : isLevel
          ? x
          : cellOf(slot, column.values[row] as number);
    }
  }
  return { count: table.rowCount, values };
}

/** Writes a cell that is not NaN into a row of zeros. */
export function setUnits(units: Float32Array, offset: number, { start, size }: Slot, cell: number): void {
  if (size === 1) units[offset + start] = cell;
  else units[offset + start + cell] = 1;
}

/** The mean of each visible unit, over those of `rows` that have a value for it. Half a row for each class keeps it inside its range. */
export function unitMeans(
  { slots, units }: Coding,
  { values }: Cells,
  rows: ArrayLike<number>,
): Float32Array {
  const [totals, counts] = [new Float64Array(units.size), new Float64Array(slots.length)];
  for (let i = 0; i < rows.length; i++) {
    for (let j = 0; j < slots.length; j++) {
      const cell = values[rows[i] * slots.length + j];
      if (Number.isNaN(cell)) continue;
      const { start, size } = slots[j];
      totals[size === 1 ? start : start + cell] += size === 1 ? cell : 1;
      counts[j]++;
    }
  }
  const means = new Float32Array(units.size);
  for (const [j, { start, size, code }] of slots.entries()) {
    const prior = code.unit === 'gaussian' ? 0 : 0.5;
    for (let at = start; at < start + size; at++)
      means[at] = (totals[at] + prior) / (counts[j] + Math.max(size, 2) / 2);
  }
  return means;
}

/** The visible units of some rows, `[rows, units]`. Where a cell is NaN, its units are those of `fill`. */
export function visibleRows(
  { slots, units }: Coding,
  { values }: Cells,
  rows: ArrayLike<number>,
  fill: Float32Array,
): tf.Tensor {
  const visible = new Float32Array(rows.length * units.size);
  for (let i = 0; i < rows.length; i++) {
    for (let j = 0; j < slots.length; j++) {
      const [slot, cell] = [slots[j], values[rows[i] * slots.length + j]];
      if (Number.isNaN(cell))
        visible.set(fill.subarray(slot.start, slot.start + slot.size), i * units.size + slot.start);
      else setUnits(visible, i * units.size, slot, cell);
    }
  }
  return tf.tensor2d(visible, [rows.length, units.size]);
}

/** For each step, the indices of a batch of `rows`. */
export function indexBatches(
  rows: ArrayLike<number>,
  options: { key: Key; batchSize: number },
): Batches<tf.TypedArray> {
  const batches = scoped(() => minibatches(tf.tensor1d(Int32Array.from(rows), 'int32'), options));
  return (step) => tf.tidy(() => batches(step).dataSync());
}

/** The value that a row of visible units holds for a slot. `u`, from 0 to 1, places it within a range. */
export function valueAt(units: ArrayLike<number>, offset: number, slot: Slot, u: number): Level {
  const { field, code, start, size } = slot;
  let cell = size === 1 ? units[offset + start] : 0;
  for (let k = 1; k < size; k++) if (units[offset + start + k] > units[offset + start + cell]) cell = k;
  if (isChoice(field)) return field.levels[Math.round(cell)];
  if (code.unit === 'binned')
    return decode({ ...field, mean: 0, scale: 1 }, valueInBin(code.bins, Math.round(cell), u));
  if (code.unit === 'gaussian' && code.warp)
    return decode({ ...field, mean: 0, scale: 1 }, unwarped(code.warp, cell));
  return decode('low' in code ? { ...field, mean: code.low, scale: code.high - code.low } : field, cell);
}

/** What turns the log density of a measure's cell into that of its value x, in the data's units. Dates count in days. */
export function logJacobian({ field, code }: Slot, x: number): number {
  const { type, scale, step } = field as Measure;
  const unit = type === 'date' ? Math.log(DAY) : 0;
  if (code.unit === 'binned') return unit + logDensityInBin(code.bins, x, step);
  if (code.unit === 'gaussian' && code.warp) return unit + logSlope(code.warp, x);
  if (!('low' in code)) return unit - Math.log(scale);
  if (code.unit === 'bernoulli') return x === code.low || x === code.high ? 0 : Number.NaN;
  return x >= code.low && x <= code.high ? unit - Math.log(code.high - code.low) : -Infinity;
}
