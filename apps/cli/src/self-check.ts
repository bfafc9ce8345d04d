import * as tf from '@tensorflow/tfjs-core';
import { compile, grad, key, normal } from '@thalweg/tensor';

export interface CheckResult {
  readonly name: string;
  readonly passed: boolean;
  readonly value: number;
  readonly expected: number;
}

interface Check {
  readonly name: string;
  readonly compute: () => tf.Tensor;
  readonly expected: number;
  readonly tolerance: number;
}

const sigmoid = 1 / (1 + Math.exp(-0.3));

const CHECKS: readonly Check[] = [
  {
    // Each entry of (i + j)ᵢⱼ² over 0 ≤ i, j < 64 is Σₖ (i + k)(k + j), whose mean is Σₖ (31.5 + k)².
    name: 'matrix product',
    compute: () => {
      const sums = tf.add(tf.reshape(tf.range(0, 64), [64, 1]), tf.range(0, 64));
      return compile((x: tf.Tensor) => tf.mean(tf.matMul(x, x)))(sums);
    },
    expected: 275_856,
    tolerance: 3,
  },
  {
    // (x σ)″ = σ (1 − σ) (2 + x (1 − 2σ)).
    name: 'second derivative',
    compute: () => compile(grad(grad((x: tf.Tensor) => tf.mul(x, tf.sigmoid(x)))))(tf.scalar(0.3)),
    expected: sigmoid * (1 - sigmoid) * (2 + 0.3 * (1 - 2 * sigmoid)),
    tolerance: 1e-5,
  },
  {
    name: 'variance of normal draws',
    compute: () => tf.mean(tf.square(normal(key(0), [100_000]))),
    expected: 1,
    tolerance: 0.02,
  },
];

/** Holds the active backend to a few closed forms. */
export function selfCheck(): CheckResult[] {
  return CHECKS.map(({ name, compute, expected, tolerance }) => {
    const value = tf.tidy(() => compute().dataSync()[0]);
    return { name, passed: Math.abs(value - expected) <= tolerance, value, expected };
  });
}
