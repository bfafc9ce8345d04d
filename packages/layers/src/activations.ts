import * as tf from '@tensorflow/tfjs-core';
import { requireOneOf } from '@thalweg/core';
import { silu } from './silu.js';

/** A function of each element. */
export type Activation = (x: tf.Tensor) => tf.Tensor;

const ACTIVATIONS = {
  identity: (x) => tf.clone(x),
  relu: (x) => tf.relu(x),
  /** With slope 0.01 below zero. */
  leakyRelu: (x) => tf.leakyRelu(x, 0.01),
  elu: (x) => tf.elu(x),
  silu,
  /** x Φ(x), with the exact normal distribution function. */
  gelu: (x) => tf.mul(tf.mul(x, 0.5), tf.add(1, tf.erf(tf.mul(x, Math.SQRT1_2)))),
  softplus: (x) => tf.softplus(x),
  sigmoid: (x) => tf.sigmoid(x),
  tanh: (x) => tf.tanh(x),
} as const satisfies Record<string, Activation>;

export type ActivationName = keyof typeof ACTIVATIONS;

export const activationNames = Object.keys(ACTIVATIONS) as readonly ActivationName[];

/** The activation of that name. A function is given back as it is. */
export function activation(name: ActivationName | Activation): Activation {
  if (typeof name === 'function') return name;
  requireOneOf(activationNames)('activation', { name });
  return (x) => tf.tidy(() => ACTIVATIONS[name](x));
}
