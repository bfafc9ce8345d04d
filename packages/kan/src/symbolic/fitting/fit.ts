import { lengthOf } from '../expression/length.js';
import type { Sum } from '../expression/tree.js';
import { dampedInverse, differentiate, measure, moved, normalEquations, problemOf } from './linearize.js';
import { formulaOf, programOf } from './program.js';
import type { Sample } from './sample.js';
import { zeros } from './vectors.js';

export interface Fit {
  readonly formula: Sum;
  /** The root mean square residual over the target's deviation, and never below the sample's floor. */
  readonly error: number;
  readonly length: number;
  /** The rows less the unknowns. */
  readonly freedom: number;
}

export interface FitLimits {
  readonly steps: number;
  /** It stops once two steps in a row lower the sum of squares by less than this share. */
  readonly tolerance?: number;
}

const FIRST_DAMPING = 1e-4;
const LEAST_DAMPING = 1e-15;
const MOST_DAMPING = 1e3;
/** What laying a formula out costs for each number, in multiply-adds. */
const SETUP_WORK = 3000;

/**
 * The description length of the formula and its residuals, in nats: length + n log error. A `weight` below the count
 * of rows n favours shorter formulas than the evidence would.
 */
export function scoreOf({ error, length, freedom }: Fit, weight = Infinity): number {
  return error < Infinity ? length + Math.min(weight, freedom) * Math.log(error) : Infinity;
}

/** Fits the formula's inexact numbers in float64, by Levenberg and Marquardt's method. Its shape stays as it is. */
export function fitNumbers(start: Sum, sample: Sample, { steps, tolerance = 2e-3 }: FitLimits): Fit {
  const program = programOf(start, sample);
  const problem = problemOf(program);
  const { rows, spread, floor, meter } = sample;
  const size = problem.free.length;
  const enough = rows * (0.01 * floor * spread) ** 2;
  let { numbers } = program;
  let squares = measure(problem, numbers);
  let damping = FIRST_DAMPING;
  meter.work += SETUP_WORK * numbers.length;
  for (let step = 0, slow = 0; step < steps && slow < 2 && size > 0; step++) {
    if (squares === Infinity || squares < enough) break;
    differentiate(problem, numbers);
    const equations = normalEquations(problem);
    const before = squares;
    for (let rise = 4; damping < MOST_DAMPING && squares === before; rise *= 2) {
      const inverse = dampedInverse(equations, damping);
      const change = zeros(size);
      for (let a = 0; a < size; a++) {
        for (let b = 0; b < size; b++) change[a] += inverse[a * size + b] * equations.slope[b];
        change[a] *= equations.scales[a];
      }
      meter.work += size ** 3;
      const trial = moved(problem, numbers, change);
      const trialSquares = measure(problem, trial);
      if (trialSquares < squares) [numbers, squares] = [trial, trialSquares];
      else damping *= rise;
    }
    if (squares === before) break;
    damping = Math.max(damping / (squares < before / 4 ? 30 : 5), LEAST_DAMPING);
    slow = squares > before * (1 - tolerance) ? slow + 1 : 0;
  }
  const formula = formulaOf(program, numbers);
  const error = Math.max(Math.sqrt(squares / rows) / spread, floor);
  return { formula, error, length: lengthOf(formula), freedom: Math.max(rows - size, 0) };
}
