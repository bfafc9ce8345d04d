import type { ModelFile } from '../model-file.js';
import { type Rows, range } from '../numeric/rows.js';
import { moments, sum } from '../numeric/statistics.js';
import {
  addOuter,
  applyFactor,
  choleskyFactor,
  hasPositiveDiagonal,
  invertFactor,
  logDeterminant,
} from '../numeric/triangular.js';
import { columnOf } from './columns.js';

/** z = L⁻¹ (x − mean) / scale, where L Lᵀ is the correlation matrix. Then z has mean 0 and covariance I. */
export interface Whitening {
  readonly mean: readonly number[];
  readonly scale: readonly number[];
  /** L, row by row. */
  readonly factor: readonly number[];
}

/** A value further out than this many deviations counts as this far, so that its square stays finite. */
const FARTHEST = 1e100;
/** A column is collinear if the others leave less than this share of its deviation. */
const LEAST_RESIDUAL = 1e-6;

function standardize({ mean, scale }: Omit<Whitening, 'factor'>, rows: Rows): Rows {
  const values = rows.values.map((x, at) => {
    const j = at % rows.width;
    return Math.max(-FARTHEST, Math.min(FARTHEST, (x - mean[j]) / scale[j]));
  });
  return { ...rows, values };
}

export function fitWhitening(rows: Rows): Whitening {
  const { count, width } = rows;
  const columns = range(width).map((j) => moments(columnOf(rows, j)));
  const units = { mean: columns.map(({ mean }) => mean), scale: columns.map(({ deviation }) => deviation) };
  const { values } = standardize(units, rows);
  const correlation = new Float64Array(width * width);
  for (let at = 0; at < values.length; at += width)
    addOuter(correlation, values.subarray(at, at + width), 1 / count);
  return { ...units, factor: [...choleskyFactor(correlation, width, 0)] };
}

/** The first column that is a linear function of earlier ones, and those. */
export function findDependent(rows: Rows): { column: number; on: number[] } | undefined {
  const { width } = rows;
  const factor = Float64Array.from(fitWhitening(rows).factor);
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

export function whiten(whitening: Whitening, rows: Rows): Rows {
  return applyFactor(
    invertFactor(Float64Array.from(whitening.factor), rows.width),
    standardize(whitening, rows),
  );
}

export function unwhiten({ mean, scale, factor }: Whitening, rows: Rows): Rows {
  const { values } = applyFactor(Float64Array.from(factor), rows);
  return { ...rows, values: values.map((x, at) => mean[at % rows.width] + scale[at % rows.width] * x) };
}

/** log |dz/dx|, which turns a log density of z into one in the data's units. */
export function logJacobian({ scale, factor }: Whitening): number {
  return -sum(scale.map(Math.log)) - logDeterminant(Float64Array.from(factor), scale.length);
}

/** The covariance in z of rounding each column to its resolution δ, the least gap between its values: δ²/12 in x. */
export function roundingCovariance({ scale, factor }: Whitening, rows: Rows): Float64Array {
  const { width } = rows;
  const inverse = { count: width, width, values: invertFactor(Float64Array.from(factor), width) };
  const covariance = new Float64Array(width * width);
  for (let j = 0; j < width; j++) {
    const sorted = columnOf(rows, j).sort();
    let resolution = Number.POSITIVE_INFINITY;
    for (let i = 1; i < sorted.length; i++) {
      if (sorted[i] > sorted[i - 1]) resolution = Math.min(resolution, sorted[i] - sorted[i - 1]);
    }
    // A column that seldom leaves one value has a deviation below its resolution.
    addOuter(covariance, columnOf(inverse, j), Math.min(1, (resolution / scale[j]) ** 2 / 12));
  }
  return covariance;
}

export function readWhitening({ preprocessing, columns, damaged }: ModelFile): Whitening {
  const { mean, scale, factor } = preprocessing as Whitening;
  const width = columns.length;
  const isList = (values: unknown, length: number): boolean =>
    Array.isArray(values) && values.length === length && values.every(Number.isFinite);
  const isShaped = isList(mean, width) && isList(scale, width) && isList(factor, width * width);
  if (isShaped && scale.every((x) => x > 0) && hasPositiveDiagonal(factor, width))
    return { mean, scale, factor };
  throw damaged('its "preprocessing" is not valid');
}
