// What the rows show before any mixture is fitted.
import type { Space } from '../mixture/mixture.js';
import { hasGap, pickRows, type Rows, range, zeroRows } from '../numeric/rows.js';
import { moments } from '../numeric/statistics.js';
import { addOuter, choleskyFactor, invertFactor } from '../numeric/triangular.js';
import { columnOf } from './columns.js';
import type { Layout } from './fields.js';

/** A column is collinear if the others leave less than this share of its deviation. */
const LEAST_RESIDUAL = 1e-6;

function observed(rows: Rows, j: number): Float64Array {
  return columnOf(rows, j).filter((x) => !Number.isNaN(x));
}

/** The Cholesky factor of the correlations of the first `width` columns. A gap counts as the mean. */
function correlationFactor(rows: Rows, width: number, leastPivot: number): Float64Array {
  const standard = zeroRows(rows.count, width);
  for (let j = 0; j < width; j++) {
    const values = observed(rows, j);
    const { mean, deviation } = moments(values);
    const unit = deviation * Math.sqrt(values.length);
    for (let i = 0; i < rows.count; i++)
      standard.values[i * width + j] = (rows.values[i * rows.width + j] - mean) / unit || 0;
  }
  const matrix = new Float64Array(width * width);
  for (let at = 0; at < standard.values.length; at += width)
    addOuter(matrix, standard.values.subarray(at, at + width), 1);
  // A column that does not vary in these rows is independent of the others.
  for (let j = 0; j < width; j++) matrix[j * width + j] ||= 1;
  return choleskyFactor(matrix, width, leastPivot);
}

/** The first column that is a linear function of earlier ones, and those, if `leastRows` complete rows show it. */
export function findDependent(rows: Rows, leastRows: number): { column: number; on: number[] } | undefined {
  const { width } = rows;
  const complete = range(rows.count).filter((row) => !hasGap(rows, row));
  if (complete.length < leastRows) return undefined;
  const factor = correlationFactor(complete.length < rows.count ? pickRows(rows, complete) : rows, width, 0);
  const column = range(width).find((j) => factor[j * width + j] < LEAST_RESIDUAL);
  if (column === undefined) return undefined;
  // With a unit pivot, this row of L⁻¹ is minus the coefficients of the regression on the earlier columns.
  factor[column * width + column] = 1;
  const inverse = invertFactor(factor, width);
  return {
    column,
    on: range(column).filter((j) => Math.abs(inverse[column * width + j]) > 10 * LEAST_RESIDUAL),
  };
}

/** The variance of rounding to the resolution δ, the least gap between the values: δ²/12. */
function roundingVariance(values: Float64Array): number {
  const sorted = values.sort();
  let resolution = Number.POSITIVE_INFINITY;
  for (let i = 1; i < sorted.length; i++) {
    if (sorted[i] > sorted[i - 1]) resolution = Math.min(resolution, sorted[i] - sorted[i - 1]);
  }
  // A column that seldom leaves one value has a deviation below its resolution.
  return Math.min(1, resolution ** 2 / 12);
}

export function surveySpace({ measures, choices }: Layout, rows: Rows): Space {
  const frequencies = choices.map(({ levels }, j) => {
    const codes = observed(rows, measures.length + j);
    const counts = new Float64Array(levels.length);
    for (const code of codes) counts[code]++;
    return counts.map((count) => count / codes.length);
  });
  return {
    floor: Float64Array.from(measures, (_, j) => roundingVariance(observed(rows, j))),
    correlation: correlationFactor(rows, measures.length, LEAST_RESIDUAL ** 2),
    frequencies,
  };
}
