import { dot } from '../lbfgs/vectors.js';
import { dampedStep, type NormalEquations } from './normal-equations.js';

export interface Point {
  readonly x: Float64Array;
  readonly residuals: Float32Array;
  /** The mean of their squares. */
  readonly loss: number;
}

export interface Move {
  readonly point: Point;
  /** The λ for the next step. */
  readonly damping: number;
}

/** As shares of the largest entry of JᵀJ, the dampings beyond which a step no longer changes, and is nothing. */
const LEAST_DAMPING = 1e-30;
const MOST_DAMPING = 1e30;

export function largestCurvature({ curvature }: NormalEquations): number {
  return curvature.reduce((largest, row, i) => Math.max(largest, row[i]), 0);
}

/**
 * Raises λ until a step lowers the loss, or is too short for float32 to hold. Then Nielsen's rule sets the next λ from
 * ρ, the fall in the loss over the fall that the linear model foretold: λ ← λ max(1/3, 1 − (2ρ − 1)³).
 */
function search(
  evaluate: (x: Float64Array) => Point,
  from: Point,
  equations: NormalEquations,
  dampings: Iterable<number>,
): Move | undefined {
  for (const damping of dampings) {
    const step = dampedStep(equations, damping);
    if (!step) continue;
    const x = from.x.map((value, i) => Math.fround(value + step[i]));
    if (x.every((value, i) => value === from.x[i])) break;
    const point = evaluate(x);
    if (!(point.loss < from.loss)) continue;
    const foretold = (damping * dot(step, step) - dot(step, equations.slope)) / from.residuals.length;
    const gain = (from.loss - point.loss) / foretold;
    return { point, damping: damping * Math.max(1 / 3, 1 - (2 * gain - 1) ** 3) };
  }
  return undefined;
}

function* rising(start: number, end: number, factor: number, growth: number): Generator<number> {
  for (let [value, by] = [start, factor]; value < end; value *= by, by *= growth) yield value;
}

/** One step of Levenberg and Marquardt's method, or undefined if no damping gives a lower loss. */
export function descend(
  evaluate: (x: Float64Array) => Point,
  { point, damping }: Move,
  equations: NormalEquations,
): Move | undefined {
  const scale = largestCurvature(equations);
  const start = Math.min(Math.max(damping, LEAST_DAMPING * scale), scale / Number.EPSILON);
  return (
    search(evaluate, point, equations, rising(start, MOST_DAMPING * scale, 2, 2)) ??
    // Where the unknowns differ much in scale, the gain of a damped step can be lost in rounding, and a bolder one show.
    search(evaluate, point, equations, rising(LEAST_DAMPING * scale, start, 100, 1))
  );
}
