import { solvePositiveDefinite } from './cholesky.js';

/** The lower triangle of JᵀJ, and Jᵀr, in float64. */
export interface NormalEquations {
  readonly curvature: readonly Float64Array[];
  readonly slope: Float64Array;
}

/** Adds the outer products of the four rows of J that start at `starts`, to the lower triangle. */
function addDenseRows(curvature: readonly Float64Array[], jacobian: Float32Array, starts: number[]): void {
  const size = curvature.length;
  const [a, b, c, d] = starts.map((start) => new Float64Array(jacobian.subarray(start, start + size)));
  for (let i = 0; i < size; i++) {
    const row = curvature[i];
    const ai = a[i];
    const bi = b[i];
    const ci = c[i];
    const di = d[i];
    for (let j = 0; j <= i; j++) row[j] += ai * a[j] + bi * b[j] + ci * c[j] + di * d[j];
  }
}

/** Adds the outer product of a row whose first `count` `columns` hold `values`. */
function addSparseRow(
  curvature: readonly Float64Array[],
  columns: Int32Array,
  values: Float64Array,
  count: number,
): void {
  for (let a = 0; a < count; a++) {
    const row = curvature[columns[a]];
    const value = values[a];
    for (let b = 0; b <= a; b++) row[columns[b]] += value * values[b];
  }
}

/**
 * From a Jacobian with a row for each residual. A sparse row, such as a spline gives, costs only the square of its
 * entries that are not 0. Dense rows go four at a time, which saves most of the stores.
 */
export function normalEquations(jacobian: Float32Array, residuals: Float32Array): NormalEquations {
  const size = jacobian.length / residuals.length;
  const curvature = Array.from({ length: size }, (_, i) => new Float64Array(i + 1));
  const slope = new Float64Array(size);
  const [columns, values] = [new Int32Array(size), new Float64Array(size)];
  const waiting: number[] = [];
  for (let r = 0; r < residuals.length; r++) {
    let count = 0;
    for (let i = 0, at = r * size; i < size; i++, at++) {
      if (jacobian[at] === 0) continue;
      slope[i] += jacobian[at] * residuals[r];
      columns[count] = i;
      values[count++] = jacobian[at];
    }
    const canFillGroup = residuals.length - r >= 4 - waiting.length;
    const mustFillGroup = waiting.length > 0 && residuals.length - r === 4 - waiting.length;
    if (!mustFillGroup && !(canFillGroup && count > 0.6 * size))
      addSparseRow(curvature, columns, values, count);
    else if (waiting.push(r * size) === 4) addDenseRows(curvature, jacobian, waiting.splice(0));
  }
  return { curvature, slope };
}

/** The δ with (JᵀJ + λ I) δ = −Jᵀr, or undefined if λ is too small to make up for the rank that J lacks. */
export function dampedStep({ curvature, slope }: NormalEquations, damping: number): Float64Array | undefined {
  const matrix = curvature.map((row, i) => row.with(i, row[i] + damping));
  return solvePositiveDefinite(
    matrix,
    slope.map((value) => -value),
  );
}
