import { readFileSync } from 'node:fs';
import * as tf from '@tensorflow/tfjs-core';
import { init } from '@thalweg/tensor';
import { afterEach, beforeAll, beforeEach, expect } from 'vitest';

export const peers = JSON.parse(readFileSync(new URL('fixtures/peers.json', import.meta.url), 'utf8'));

/** Starts the engine, and frees what each test makes. */
export function useEngine() {
  beforeAll(() => init({ threads: 1 }));
  beforeEach(() => tf.engine().startScope());
  afterEach(() => tf.engine().endScope());
}

/** The equation of the fixtures. */
export const vanDerPol =
  (mu = 1.5) =>
  (t, y) => {
    const [x, v] = tf.unstack(y);
    return tf.stack([v, tf.add(tf.sub(tf.mul(tf.mul(mu, tf.sub(1, tf.square(x))), v), x), tf.sin(t))]);
  };

export const oscillation = () => ({ y0: tf.tensor1d([2, 0]), t0: 0, t1: 6 });

export function largestError(got, wanted) {
  const [a, b] = [got, wanted].map((x) => (x instanceof tf.Tensor ? [...x.dataSync()] : [x].flat(3)));
  expect(a.length).toBe(b.length);
  return Math.max(...a.map((value, i) => Math.abs(value - b[i])));
}

export function expectClose(got, wanted, tolerance) {
  expect(largestError(got, wanted)).toBeLessThanOrEqual(tolerance);
}

/** The p of an error that falls as 1/stepsᵖ. */
export function measuredOrder(errorAt, coarse, fine) {
  return Math.log(errorAt(coarse) / errorAt(fine)) / Math.log(fine / coarse);
}
