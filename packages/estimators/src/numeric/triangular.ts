// Small lower-triangular matrices in float64, `width` × `width`, row by row. The inner loops of EM cannot afford tensors.
import type { Rows } from './rows.js';

export function diagonal(entries: readonly number[]): Float64Array {
  const matrix = new Float64Array(entries.length ** 2);
  for (const [i, entry] of entries.entries()) matrix[i * entries.length + i] = entry;
  return matrix;
}

/** L with L Lᵀ = A, from the lower triangle of A. A pivot Lᵢᵢ² is at least `least`; if it is 0, so is its column. */
export function choleskyFactor(matrix: Float64Array, width: number, least: number): Float64Array {
  const factor = new Float64Array(width * width);
  for (let i = 0; i < width; i++) {
    for (let j = 0; j <= i; j++) {
      let rest = matrix[i * width + j];
      for (let k = 0; k < j; k++) rest -= factor[i * width + k] * factor[j * width + k];
      const pivot = factor[j * width + j];
      factor[i * width + j] = i === j ? Math.sqrt(Math.max(rest, least)) : pivot && rest / pivot;
    }
  }
  return factor;
}

export function invertFactor(factor: Float64Array, width: number): Float64Array {
  const inverse = new Float64Array(width * width);
  for (let i = 0; i < width; i++) {
    for (let j = 0; j <= i; j++) {
      let rest = i === j ? 1 : 0;
      for (let k = j; k < i; k++) rest -= factor[i * width + k] * inverse[k * width + j];
      inverse[i * width + j] = rest / factor[i * width + i];
    }
  }
  return inverse;
}

export function logDeterminant(factor: Float64Array, width: number): number {
  let total = 0;
  for (let i = 0; i < width; i++) total += Math.log(factor[i * width + i]);
  return total;
}

export function hasPositiveDiagonal(factor: ArrayLike<number>, width: number): boolean {
  for (let i = 0; i < width; i++) if (!(factor[i * width + i] > 0)) return false;
  return true;
}

/** L x for each row x. Entries past the width of L stay as they are. */
export function applyFactor(factor: Float64Array, rows: Rows): Rows {
  const { values } = rows;
  const width = Math.sqrt(factor.length);
  const result = { ...rows, values: values.slice() };
  for (let at = 0; at < values.length; at += rows.width) {
    for (let i = 0; i < width; i++) {
      let total = 0;
      for (let j = 0; j <= i; j++) total += factor[i * width + j] * values[at + j];
      result.values[at + i] = total;
    }
  }
  return result;
}

/** A B. */
export function multiplyFactors(a: Float64Array, b: Float64Array, width: number): Float64Array {
  const product = new Float64Array(width * width);
  for (let i = 0; i < width; i++) {
    for (let k = 0; k <= i; k++) {
      for (let j = 0; j <= k; j++) product[i * width + j] += a[i * width + k] * b[k * width + j];
    }
  }
  return product;
}

/** Lᵀ L, in full. */
export function gram(factor: Float64Array, width: number): Float64Array {
  const product = new Float64Array(width * width);
  for (let i = 0; i < width; i++) {
    for (let j = 0; j <= i; j++) {
      let total = 0;
      for (let k = i; k < width; k++) total += factor[k * width + i] * factor[k * width + j];
      product[i * width + j] = product[j * width + i] = total;
    }
  }
  return product;
}

/** Adds weight · x xᵀ to the lower triangle of `matrix`. */
export function addOuter(matrix: Float64Array, x: Float64Array, weight: number): void {
  const width = x.length;
  for (let i = 0; i < width; i++) {
    const scaled = weight * x[i];
    for (let j = 0; j <= i; j++) matrix[i * width + j] += scaled * x[j];
  }
}
