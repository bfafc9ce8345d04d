import type { Key } from '@thalweg/core';
import { split } from '@thalweg/tensor';
import { normals, pickByWeight, uniforms } from '../numeric/random.js';
import { type Rows, zeroRows } from '../numeric/rows.js';
import { softmaxInPlace, sum } from '../numeric/statistics.js';
import { invertFactor, logDeterminant } from '../numeric/triangular.js';

/** w N(μ, L Lᵀ). */
export interface Component {
  readonly weight: number;
  readonly mean: Float64Array;
  /** L, lower triangular. */
  readonly factor: Float64Array;
  /** L⁻¹. */
  readonly inverse: Float64Array;
  /** The log density of the Gaussian at its mean. */
  readonly logPeak: number;
}

/** q(x) = Σ wₖ N(x; μₖ, Σₖ). */
export type Mixture = readonly Component[];

export function component(weight: number, mean: Float64Array, factor: Float64Array): Component {
  const width = mean.length;
  const logPeak = -logDeterminant(factor, width) - 0.5 * width * Math.log(2 * Math.PI);
  return { weight, mean, factor, inverse: invertFactor(factor, width), logPeak };
}

export function scaleWeights(mixture: Mixture, share: number): Mixture {
  return mixture.map((part) => ({ ...part, weight: part.weight * share }));
}

/** Calls `visit` for each row with log q, and the share that each component has in it. */
export function forEachRow(
  mixture: Mixture,
  { count, width, values }: Rows,
  visit: (row: number, logDensity: number, shares: Float64Array) => void,
): void {
  const offsets = Float64Array.from(mixture, ({ weight, logPeak }) => Math.log(weight) + logPeak);
  const shares = new Float64Array(mixture.length);
  const centred = new Float64Array(width);
  for (let row = 0; row < count; row++) {
    for (let k = 0; k < shares.length; k++) {
      const { mean, inverse } = mixture[k];
      let squares = 0;
      for (let i = 0; i < width; i++) {
        centred[i] = values[row * width + i] - mean[i];
        let z = 0;
        for (let j = 0; j <= i; j++) z += inverse[i * width + j] * centred[j];
        squares += z * z;
      }
      shares[k] = offsets[k] - 0.5 * squares;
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

export function drawMixture(mixture: Mixture, key: Key, count: number): Rows {
  const width = mixture[0].mean.length;
  const [choiceKey, noiseKey] = split(key);
  const [choices, noise] = [uniforms(choiceKey, count), normals(noiseKey, count * width)];
  const weights = Float64Array.from(mixture, ({ weight }) => weight);
  const total = sum(weights);
  const rows = zeroRows(count, width);
  for (let row = 0; row < count; row++) {
    const { mean, factor } = mixture[pickByWeight(weights, total, choices[row])];
    for (let i = 0; i < width; i++) {
      let x = mean[i];
      for (let j = 0; j <= i; j++) x += factor[i * width + j] * noise[row * width + j];
      rows.values[row * width + i] = x;
    }
  }
  return rows;
}

/** The geometric mean of the components' deviations, by weight: the scale of q's detail. */
export function typicalDeviation(mixture: Mixture): number {
  const width = mixture[0].mean.length;
  return Math.exp(sum(mixture.map(({ weight, factor }) => weight * logDeterminant(factor, width))) / width);
}
