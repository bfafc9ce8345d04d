// Keyed draws as plain arrays.
import type { Key } from '@thalweg/core';
import { normal, permutation, scoped, uniform } from '@thalweg/tensor';

export function uniforms(key: Key, count: number): Float32Array {
  return scoped(() => uniform(key, [count]).dataSync<'float32'>());
}

export function normals(key: Key, count: number): Float32Array {
  return scoped(() => normal(key, [count]).dataSync<'float32'>());
}

export function shuffled(key: Key, count: number): Int32Array {
  return scoped(() => permutation(key, count).dataSync() as Int32Array);
}

/** The index on which `share`, from [0, 1), falls when the weights are laid end to end. */
export function pickByWeight(weights: ArrayLike<number>, total: number, share: number): number {
  let rest = share * total;
  for (let i = 0; i < weights.length - 1; i++) {
    rest -= weights[i];
    if (rest < 0) return i;
  }
  return weights.length - 1;
}
