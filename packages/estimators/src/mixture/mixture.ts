import type { Key } from '@thalweg/core';
import { sum } from '@thalweg/core/internal';
import { split } from '@thalweg/tensor';
import { normals, pickByWeight, uniforms } from '../numeric/random.js';
import { hasGap, type Rows, zeroRows } from '../numeric/rows.js';
import { softmaxInPlace } from '../numeric/statistics.js';
import { logDeterminant } from '../numeric/triangular.js';
import type { Component } from './component.js';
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

/** A mixture's numbers side by side, for the loop over rows. */
interface Packed {
  readonly logWeights: Float64Array;
  /** For each component, its log peak, and then for each i μᵢ and the start of row i of L⁻¹. */
  readonly gaussians: Float64Array;
  /** For each column of categories, `[level, component]`. */
  readonly logChances: readonly Float64Array[];
}

const packs = new WeakMap<Mixture, Packed>();

function pack(mixture: Mixture): Packed {
  const [size, width] = [mixture.length, mixture[0].mean.length];
  const gaussians = new Float64Array(size * (1 + (width * (width + 3)) / 2));
  const logChances = mixture[0].chances.map(({ length }) => new Float64Array(length * size));
  for (let k = 0, at = 0; k < size; k++) {
    const { logPeak, mean, inverse, chances } = mixture[k];
    gaussians[at++] = logPeak;
    for (let i = 0; i < width; i++) {
      gaussians[at++] = mean[i];
      for (let j = 0; j <= i; j++) gaussians[at++] = inverse[i * width + j];
    }
    for (let j = 0; j < chances.length; j++) {
      for (let level = 0; level < chances[j].length; level++)
        logChances[j][level * size + k] = Math.log(chances[j][level]);
    }
  }
  const packed = {
    logWeights: Float64Array.from(mixture, ({ weight }) => Math.log(weight)),
    gaussians,
    logChances,
  };
  packs.set(mixture, packed);
  return packed;
}

/** Sets `logs` to log wₖ N(x; μₖ, Σₖ), for the numbers x from `first` on. `centred` is scratch. */
function logGaussians(
  { logWeights, gaussians }: Packed,
  values: Float64Array,
  first: number,
  centred: Float64Array,
  logs: Float64Array,
): void {
  const width = centred.length;
  for (let k = 0, at = 0; k < logs.length; k++) {
    const logPeak = gaussians[at++];
    let squares = 0;
    for (let i = 0; i < width; i++) {
      centred[i] = values[first + i] - gaussians[at++];
      let z = 0;
      for (let j = 0; j <= i; j++) z += gaussians[at++] * centred[j];
      squares += z * z;
    }
    logs[k] = logWeights[k] + logPeak - 0.5 * squares;
  }
}

/** Calls `visit` for each row with log q of the values that it has, and the share that each component has in it. */
export function forEachRow(
  mixture: Mixture,
  rows: Rows,
  visit: (row: number, logDensity: number, shares: Float64Array) => void,
): void {
  const { count, values } = rows;
  const [size, width] = [mixture.length, mixture[0].mean.length];
  const packed = packs.get(mixture) ?? pack(mixture);
  const shares = new Float64Array(size);
  const centred = new Float64Array(width);
  const conditional = new Conditional(width);
  for (let row = 0; row < count; row++) {
    const at = row * rows.width;
    if (hasGap(rows, row, width)) {
      for (let k = 0; k < size; k++) {
        conditional.set(mixture[k], values, at);
        shares[k] = packed.logWeights[k] + conditional.logDensity(mixture[k]);
      }
    } else logGaussians(packed, values, at, centred, shares);
    for (let j = 0; j < packed.logChances.length; j++) {
      const level = values[at + width + j];
      if (Number.isNaN(level)) continue;
      const logs = packed.logChances[j];
      for (let k = 0, first = (level | 0) * size; k < size; k++) shares[k] += logs[first + k];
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
