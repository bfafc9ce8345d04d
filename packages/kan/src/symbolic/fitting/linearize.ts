import { isExact } from '../expression/length.js';
import { type Program, run, runBackwards } from './program.js';
import { LOG_OF_ZERO } from './sample.js';
import { dot, multiply, zeros } from './vectors.js';

/** A formula's least-squares problem in its inexact numbers. The exact ones are held. */
export interface Problem {
  readonly program: Program;
  /** The slots of the unknowns. */
  readonly free: readonly number[];
  /** The target less the formula, as they are compared. */
  readonly residuals: Float64Array;
  /** The Jacobian, a column for each unknown. */
  readonly columns: readonly Float64Array[];
  /**
   * For an exponent whose coefficient is free too, the mean log of its base. A step in the exponent then rescales the
   * coefficient to keep the term's size, which straightens the valley between the two, in any units.
   */
  readonly centres: Float64Array;
}

export function problemOf(program: Program): Problem {
  const { slots, numbers, sample } = program;
  const free = slots.flatMap(({ role }, slot) => (isExact(role, numbers[slot]) ? [] : [slot]));
  const columns = free.map(() => zeros(sample.rows));
  return { program, free, residuals: zeros(sample.rows), columns, centres: zeros(free.length) };
}

/** Runs the formula, fills the residuals, and gives the sum of their squares, or Infinity. */
export function measure({ program, residuals }: Problem, numbers: Float64Array): number {
  const { compared, knee, meter, rows } = program.sample;
  const values = run(program, numbers);
  for (let i = 0; i < rows; i++) {
    if (knee) {
      // Math.asinh is several times slower.
      const size = Math.abs(values[i] / knee);
      residuals[i] = compared[i] - Math.sign(values[i]) * Math.log(size + Math.sqrt(1 + size * size));
    } else residuals[i] = compared[i] - values[i];
  }
  meter.work += 16 * rows;
  const squares = dot(residuals, residuals);
  return Number.isNaN(squares) ? Infinity : squares;
}

function meanLog(logs: Float64Array): number {
  let [sum, count] = [0, 0];
  for (let i = 0; i < logs.length; i++) {
    if (logs[i] === LOG_OF_ZERO) continue;
    sum += logs[i];
    count++;
  }
  return sum / Math.max(count, 1);
}

/** Fills the adjoints and the Jacobian, after `measure` with the same numbers. */
export function differentiate({ program, free, columns, centres }: Problem, numbers: Float64Array): void {
  const { root, slots, sample } = program;
  const { knee, rows } = sample;
  for (let i = 0; i < rows; i++)
    root.adjoint[i] = knee ? 1 / (knee * Math.sqrt(1 + (root.values[i] / knee) ** 2)) : 1;
  runBackwards(program, numbers);
  for (const [k, column] of columns.entries()) {
    const { sum, term, factor } = slots[free[k]];
    multiply(sum.adjoint, term.product, column);
    if (!factor) continue;
    const logs = factor.logs ?? zeros(rows);
    const centre = free.includes(term.slot) ? meanLog(logs) : 0;
    const coefficient = numbers[term.slot];
    for (let i = 0; i < rows; i++) column[i] *= coefficient * (logs[i] - centre);
    centres[k] = centre;
  }
  sample.meter.work += rows * (8 + 3 * free.length);
}

/** The numbers after a step in the unknowns. */
export function moved(
  { program, free, centres }: Problem,
  numbers: Float64Array,
  step: Float64Array,
): Float64Array {
  const next = zeros(numbers.length);
  next.set(numbers);
  for (let k = 0; k < free.length; k++) next[free[k]] += step[k];
  for (let k = 0; k < free.length; k++) {
    if (centres[k] !== 0) next[program.slots[free[k]].term.slot] *= Math.exp(-step[k] * centres[k]);
  }
  return next;
}

/** JᵀJ and Jᵀr, for columns that are first scaled to length 1. */
export interface NormalEquations {
  readonly curvature: Float64Array;
  readonly slope: Float64Array;
  /** 1 over each column's length, or 0 for a column that says nothing. */
  readonly scales: Float64Array;
}

export function normalEquations({ program, columns, residuals }: Problem): NormalEquations {
  const size = columns.length;
  const [curvature, slope, scales] = [zeros(size * size), zeros(size), zeros(size)];
  for (let a = 0; a < size; a++) {
    const scale = 1 / Math.sqrt(dot(columns[a], columns[a]));
    curvature[a * size + a] = 1;
    if (!(scale > 0 && scale < Infinity)) continue;
    scales[a] = scale;
    slope[a] = scale * dot(columns[a], residuals);
    for (let b = 0; b < a; b++) {
      if (scales[b] === 0) continue;
      curvature[a * size + b] = curvature[b * size + a] = scale * scales[b] * dot(columns[a], columns[b]);
    }
  }
  program.sample.meter.work += (residuals.length * size * (size + 3)) / 2;
  return { curvature, slope, scales };
}

/** (JᵀJ + λ I)⁻¹, by Gauss–Jordan sweeps, which need no pivoting on a positive definite matrix. */
export function dampedInverse({ curvature, slope }: NormalEquations, damping: number): Float64Array {
  const size = slope.length;
  const matrix = zeros(size * size);
  matrix.set(curvature);
  for (let k = 0; k < size; k++) matrix[k * size + k] += damping;
  for (let k = 0; k < size; k++) {
    const pivot = 1 / Math.max(matrix[k * size + k], damping);
    matrix[k * size + k] = 1;
    for (let j = 0; j < size; j++) matrix[k * size + j] *= pivot;
    for (let i = 0; i < size; i++) {
      if (i === k) continue;
      const by = matrix[i * size + k];
      matrix[i * size + k] = 0;
      for (let j = 0; j < size; j++) matrix[i * size + j] -= by * matrix[k * size + j];
    }
  }
  return matrix;
}
