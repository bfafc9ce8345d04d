import * as tf from '@tensorflow/tfjs-core';
import { type Key, ThalwegError } from '@thalweg/core';
import { requireNoOtherOptions, requirePositiveCount } from '@thalweg/core/internal';
import { normal, scoped } from '@thalweg/tensor';
import { requireKey } from '@thalweg/tensor/internal';
import { pairOf, type RowFunction } from './samples.js';

/** The options of {@link slicedWasserstein}. */
export interface SlicedWassersteinOptions {
  /** The source of the directions. */
  key: Key;
  /** How many directions. Default 128. */
  projections?: number;
  /** p, which is 1 or more. Default 2. */
  order?: number;
  /** Rows are compared by what this makes of them. Default as they are. */
  features?: RowFunction;
}

const NAME = 'slicedWasserstein';

/** Wₚᵖ = ∫₀¹ |F⁻¹(u) − G⁻¹(u)|ᵖ du for two sorted samples. With u in steps of 1/nm, both quantiles step exactly. */
function transportCost(a: Float32Array, b: Float32Array, order: number): number {
  const [n, m] = [a.length, b.length];
  let cost = 0;
  for (let i = 0, j = 0, done = 0; i < n; ) {
    const next = Math.min((i + 1) * m, (j + 1) * n);
    cost += (next - done) * Math.abs(a[i] - b[j]) ** order;
    done = next;
    if (next === (i + 1) * m) i++;
    if (next === (j + 1) * n) j++;
  }
  return cost / (n * m);
}

/** (E Wₚᵖ(θ·x, θ·y))^(1/p), over random unit directions θ. The two sets may differ in size. */
export function slicedWasserstein(x: tf.Tensor, y: tf.Tensor, options: SlicedWassersteinOptions): number {
  const { key, projections = 128, order = 2, features, ...rest } = { ...options };
  requireNoOtherOptions(NAME, rest);
  requireKey(NAME, key);
  requirePositiveCount(NAME, { projections });
  if (!(Number.isFinite(order) && order >= 1))
    throw new ThalwegError(`${NAME}: order must be a number that is 1 or more, got ${order}.`);
  const [a, b] = scoped(() => {
    const pair = pairOf(NAME, x, y, 1, features);
    const draws = normal(key, [projections, pair[0].shape[1]]);
    const directions = tf.div(draws, tf.sqrt(tf.sum(tf.square(draws), 1, true)));
    return pair.map((rows) => tf.matMul(directions, rows, false, true).dataSync<'float32'>());
  });
  const sorted = (values: Float32Array, k: number): Float32Array =>
    values.slice((k * values.length) / projections, ((k + 1) * values.length) / projections).sort();
  let total = 0;
  for (let k = 0; k < projections; k++) total += transportCost(sorted(a, k), sorted(b, k), order);
  return (total / projections) ** (1 / order);
}
