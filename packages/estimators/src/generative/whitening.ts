// Between the rows of a mixture and the examples of a network.

import { sum } from '@thalweg/core/internal';
import type { Mixture } from '../mixture/mixture.js';
import { type Rows, range, rowAt, zeroRows } from '../numeric/rows.js';
import { softmaxInPlace } from '../numeric/statistics.js';
import {
  addOuter,
  applyFactor,
  choleskyFactor,
  invertFactor,
  logDeterminant,
} from '../numeric/triangular.js';
import type { Examples, Known } from './domain.js';

/** What the mixture says of the rows with some categories c. */
interface Group {
  /** log q(c) */
  readonly logChance: number;
  /** μ(c) and σ(c), of each number. */
  readonly means: Float64Array;
  readonly deviations: Float64Array;
  /** Σ log σ(c) */
  readonly logVolume: number;
}

/**
 * A row's numbers x become u = L⁻¹ (x − μ(c)) / σ(c), given its categories c. L is the Cholesky factor of what
 * correlation is left. So p(x, c) = q(c) p(u | c) |∂u/∂x|, and a network has only the shape of u left to learn.
 */
export interface Whitening {
  /** How many values the one-hot categories take. */
  readonly conditions: number;
  /** The one-hot categories of rows, whose numbers do not matter. */
  knownOf(rows: Rows): Known;
  /** Of rows without gaps. */
  encode(rows: Rows): Examples;
  /** log q(c) + log |∂u/∂x|, for a row. */
  logFactor(row: Float64Array): number;
  /** Writes the numbers that `values` stand for into the rows, beside their categories. */
  decode(values: Float32Array, rows: Rows): void;
}

const MOST_REMEMBERED_GROUPS = 20_000;

function grouper(mixture: Mixture): (row: Float64Array) => Group {
  const width = mixture[0].mean.length;
  const variances = mixture.map(({ factor }) =>
    range(width).map((i) => sum(factor.subarray(i * width, (i + 1) * width).map((entry) => entry ** 2))),
  );
  const measure = (levels: Float64Array): Group => {
    const shares = Float64Array.from(mixture, ({ weight, chances }) =>
      chances.reduce((log, column, j) => log + Math.log(column[levels[j]]), Math.log(weight)),
    );
    const logChance = softmaxInPlace(shares);
    const expected = (value: (k: number) => number): number =>
      shares.reduce((total, share, k) => total + share * value(k), 0);
    const means = new Float64Array(width).map((_, i) => expected((k) => mixture[k].mean[i]));
    const deviations = means.map((mean, i) =>
      Math.sqrt(expected((k) => variances[k][i] + (mixture[k].mean[i] - mean) ** 2)),
    );
    return { logChance, means, deviations, logVolume: sum(deviations.map(Math.log)) };
  };
  const remembered = new Map<string, Group>();
  return (row) => {
    let name = '';
    for (let j = width; j < row.length; j++) name += String.fromCharCode(row[j]);
    const group = remembered.get(name) ?? measure(row.subarray(width));
    if (remembered.size < MOST_REMEMBERED_GROUPS) remembered.set(name, group);
    return group;
  };
}

function standardize(groupOf: (row: Float64Array) => Group, rows: Rows, width: number): Rows {
  const standard = zeroRows(rows.count, width);
  for (let i = 0; i < rows.count; i++) {
    const row = rowAt(rows, i);
    const { means, deviations } = groupOf(row);
    for (let j = 0; j < width; j++) standard.values[i * width + j] = (row[j] - means[j]) / deviations[j];
  }
  return standard;
}

/** L, from draws of the mixture. */
export function residualFactor(mixture: Mixture, draws: Rows): Float64Array {
  const width = mixture[0].mean.length;
  const standard = standardize(grouper(mixture), draws, width);
  const matrix = new Float64Array(width * width);
  for (let i = 0; i < draws.count; i++) addOuter(matrix, rowAt(standard, i), 1 / draws.count);
  return choleskyFactor(matrix, width, 1e-12);
}

export function whiteningOf(mixture: Mixture, factor: Float64Array): Whitening {
  const [{ mean, chances }] = mixture;
  const width = mean.length;
  const groupOf = grouper(mixture);
  const inverse = invertFactor(factor, width);
  const logVolume = logDeterminant(factor, width);
  const starts = range(chances.length + 1).map((j) => sum(chances.slice(0, j).map(({ length }) => length)));
  const conditions = starts[chances.length];
  const knownOf = (rows: Rows): Known => {
    const hot = new Float32Array(rows.count * conditions);
    for (let i = 0; i < rows.count; i++) {
      for (let j = 0; j < chances.length; j++)
        hot[i * conditions + starts[j] + rows.values[i * rows.width + width + j]] = 1;
    }
    return { count: rows.count, conditions: hot };
  };
  return {
    conditions,
    knownOf,
    encode: (rows) => ({
      ...knownOf(rows),
      values: Float32Array.from(applyFactor(inverse, standardize(groupOf, rows, width)).values),
    }),
    logFactor(row) {
      const group = groupOf(row);
      return group.logChance - group.logVolume - logVolume;
    },
    decode(values, rows) {
      const standard = applyFactor(factor, { count: rows.count, width, values: Float64Array.from(values) });
      for (let i = 0; i < rows.count; i++) {
        const row = rowAt(rows, i);
        const { means, deviations } = groupOf(row);
        for (let j = 0; j < width; j++) row[j] = means[j] + deviations[j] * standard.values[i * width + j];
      }
    },
  };
}
