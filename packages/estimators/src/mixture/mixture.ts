import type { Key } from '@thalweg/core';
import { split } from '@thalweg/tensor';
import { normals, pickByWeight, uniforms } from '../numeric/random.js';
import { hasGap, type Rows, zeroRows } from '../numeric/rows.js';
import { softmaxInPlace, sum } from '../numeric/statistics.js';
import { logDeterminant } from '../numeric/triangular.js';
import { type Component, logGaussian } from './component.js';
import { Conditional } from './conditional.js';

/** q(x, c) = Σₖ wₖ N(x; μₖ, Σₖ) Πⱼ θₖⱼ(cⱼ). */
export type Mixture = readonly Component[];

/** What is known of the rows before any mixture is fitted. Their numbers have mean 0 and deviation 1. */
export interface Space {
  /** A variance for each column of numbers, which is added to every covariance. */
  readonly floor: Float64Array;
  /** The Cholesky factor of their correlations. */
  readonly correlation: Float64Array;
  /** For each column of categories, the share of the rows that each has. */
  readonly frequencies: readonly Float64Array[];
}

/** All the chance that a batch of draws needs. */
export interface Noise {
  /** Uniform values that pick the components. */
  readonly choices: Float32Array;
  /** Standard normal values for the numbers, and uniform ones for the categories. */
  readonly rows: Rows;
}

export function scaleWeights(mixture: Mixture, share: number): Mixture {
  return mixture.map((part) => ({ ...part, weight: part.weight * share }));
}

/** Calls `visit` for each row with log q of the values that it has, and the share that each component has in it. */
export function forEachRow(
  mixture: Mixture,
  rows: Rows,
  visit: (row: number, logDensity: number, shares: Float64Array) => void,
): void {
  const { count, values } = rows;
  const width = mixture[0].mean.length;
  const logWeights = Float64Array.from(mixture, ({ weight }) => Math.log(weight));
  const shares = new Float64Array(mixture.length);
  const centred = new Float64Array(width);
  const conditional = new Conditional(width);
  for (let row = 0; row < count; row++) {
    const at = row * rows.width;
    const isPartial = hasGap(rows, row);
    for (let k = 0; k < shares.length; k++) {
      const part = mixture[k];
      const { mean, logChances } = part;
      let log = logWeights[k];
      if (isPartial) {
        conditional.set(part, values, at);
        log += conditional.logDensity(part);
      } else {
        for (let i = 0; i < width; i++) centred[i] = values[at + i] - mean[i];
        log += logGaussian(part, centred);
      }
      for (let j = 0; j < logChances.length; j++) {
        const level = values[at + width + j];
        if (level >= 0) log += logChances[j][level | 0];
      }
      shares[k] = log;
    }
    visit(row, softmaxInPlace(shares), shares);
  }
}

export function mixtureLogDensity(mixture: Mixture, rows: Rows): Float64Array {
  const result = new Float64Array(rows.count);
  forEachRow(mixture, rows, (row, logDensity) => {
    result[row] = logDensity;
  });
  return result;
}

export function drawNoise([{ mean, chances }]: Mixture, key: Key, count: number): Noise {
  const [choiceKey, numberKey, levelKey] = split(key, 3);
  const rows = zeroRows(count, mean.length + chances.length);
  const place = (values: Float32Array, first: number, width: number): void => {
    for (let row = 0; row < count; row++) {
      for (let i = 0; i < width; i++) rows.values[row * rows.width + first + i] = values[row * width + i];
    }
  };
  place(normals(numberKey, count * mean.length), 0, mean.length);
  place(uniforms(levelKey, count * chances.length), mean.length, chances.length);
  return { choices: uniforms(choiceKey, count), rows };
}

export function drawMixture(mixture: Mixture, key: Key, count: number): Rows {
  const { choices, rows } = drawNoise(mixture, key, count);
  const { values } = rows;
  const weights = Float64Array.from(mixture, ({ weight }) => weight);
  const total = sum(weights);
  for (let row = 0; row < count; row++) {
    const { mean, factor, chances } = mixture[pickByWeight(weights, total, choices[row])];
    const width = mean.length;
    const at = row * rows.width;
    // From the last to the first, each value replaces noise that no earlier one needs.
    for (let i = width - 1; i >= 0; i--) {
      let x = mean[i];
      for (let j = 0; j <= i; j++) x += factor[i * width + j] * values[at + j];
      values[at + i] = x;
    }
    for (let j = 0; j < chances.length; j++)
      values[at + width + j] = pickByWeight(chances[j], 1, values[at + width + j]);
  }
  return rows;
}

/** The geometric mean of the components' deviations, by weight: the scale of q's detail. */
export function typicalDeviation(mixture: Mixture): number {
  const width = mixture[0].mean.length;
  const volume = sum(mixture.map(({ weight, factor }) => weight * logDeterminant(factor, width)));
  return Math.exp(volume / Math.max(1, width));
}
