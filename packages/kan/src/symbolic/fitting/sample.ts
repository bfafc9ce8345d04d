import { deviation, medianMagnitude, rootMeanSquare } from './vectors.js';

/** Stands for log 0, so that 0ᵖ is 0 for p > 0 and nothing is NaN. */
export const LOG_OF_ZERO = -1e300;

export interface Input {
  readonly values: Float64Array;
  /** Present if the input can have any exponent: it is never negative, and has more than two values. */
  readonly logs?: Float64Array;
  readonly isPositive: boolean;
  readonly hasZero: boolean;
  readonly hasTwoValues: boolean;
}

/** The rows that a formula is fitted to. */
export interface Sample {
  readonly rows: number;
  readonly inputs: readonly Input[];
  readonly target: Float64Array;
  /** If set, values are compared as asinh(value / knee): small ones by their difference, and large ones by their ratio. */
  readonly knee?: number;
  /** The target as it is compared, and the deviation of that. */
  readonly compared: Float64Array;
  readonly spread: number;
  /** The relative error below which a fit is as exact as float64 can show. */
  readonly floor: number;
  /** About how many multiply-adds have been spent. Counting these, and not time, makes a search repeatable. */
  readonly meter: { work: number };
}

function inputOf(values: Float64Array): Input {
  const other = values.find((value) => value !== values[0]);
  const hasTwoValues = values.every((value) => value === values[0] || value === other);
  const hasZero = values.includes(0);
  const hasLogs = !hasTwoValues && values.every((value) => value >= 0);
  const logs = hasLogs ? values.map((value) => Math.max(Math.log(value), LOG_OF_ZERO)) : undefined;
  return { values, logs, isPositive: hasLogs && !hasZero, hasZero, hasTwoValues };
}

function assemble(
  inputs: readonly Input[],
  target: Float64Array,
  meter: Sample['meter'],
  knee?: number,
): Sample {
  const compared = knee ? target.map((value) => Math.asinh(value / knee)) : target;
  const size = rootMeanSquare(compared);
  const spread = deviation(compared) || size || 1;
  const floor = 1e-13 * Math.max(1, size / spread);
  return { rows: target.length, inputs, target, knee, compared, spread, floor, meter };
}

export function sampleOf(columns: readonly Float64Array[], target: Float64Array): Sample {
  return assemble(columns.map(inputOf), target, { work: 0 });
}

/** The same rows, compared so that a few large values cannot hide the shape of the rest. */
export function compressed({ inputs, target, meter }: Sample): Sample {
  return assemble(inputs, target, meter, medianMagnitude(target) || rootMeanSquare(target) || 1);
}

export function withTarget({ inputs, meter }: Sample, target: Float64Array): Sample {
  return compressed(assemble(inputs, target, meter));
}

/** Up to `most` rows, in a fixed order that is unrelated to that of a sorted or gridded table. */
export function scatteredRows(rows: number, most: number, salt = 0): number[] {
  const hash = (row: number): number => {
    const mixed = Math.imul(row + 1 + salt * rows, 0x9e3779b1);
    return Math.imul(mixed ^ (mixed >>> 15), 0x85ebca6b) >>> 0;
  };
  return Array.from({ length: rows }, (_, row) => row)
    .sort((a, b) => hash(a) - hash(b))
    .slice(0, most);
}

function pick(values: Float64Array, rows: readonly number[]): Float64Array {
  return Float64Array.from(rows, (row) => values[row]);
}

function pickInput(input: Input, rows: readonly number[]): Input {
  return { ...input, values: pick(input.values, rows), logs: input.logs && pick(input.logs, rows) };
}

/** At most `most` of the rows. What is known of each input's sign still comes from all of them. */
export function thinned(sample: Sample, most: number): Sample {
  if (sample.rows <= most) return sample;
  const rows = scatteredRows(sample.rows, most);
  const inputs = sample.inputs.map((input) => pickInput(input, rows));
  return assemble(inputs, pick(sample.target, rows), sample.meter, sample.knee);
}

/** The rows with each input shuffled on its own: points in range, which the table may not have. */
export function shuffled(sample: Sample): Sample {
  const { rows, inputs } = sample;
  return { ...sample, inputs: inputs.map((input, i) => pickInput(input, scatteredRows(rows, rows, i + 1))) };
}
