import * as tf from '@tensorflow/tfjs-core';
import { type Module, ThalwegError } from '@thalweg/core';
import { type Requirement, requireOneOf } from '@thalweg/core/internal';
import { prelu, softExponential, wavelet } from './learned-activations.js';
import { defineModule } from './module.js';
import { silu } from './silu.js';

/** A function that keeps the shape of its input. */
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
} as const satisfies Record<ActivationName, Activation>;

/** Those that mix the last axis, and another name for `silu`. */
const FIXED = {
  ...ACTIVATIONS,
  swish: silu,
  softmax: (x) => tf.softmax(x),
  logSoftmax: (x) => tf.sub(x, tf.logSumExp(x, -1, true)),
} as const satisfies Record<string, Activation>;

const LEARNED = { softExponential, wavelet, prelu } as const satisfies Record<string, () => Module>;

/** The name of a function of each element that has no parameters. */
export type ActivationName =
  'identity' | 'relu' | 'leakyRelu' | 'elu' | 'silu' | 'gelu' | 'softplus' | 'sigmoid' | 'tanh';

/** What a layer takes as its `activation`. */
export type ActivationChoice =
  ActivationName | 'swish' | 'softmax' | 'logSoftmax' | 'softExponential' | 'wavelet' | 'prelu' | Activation;

/** Every {@link ActivationName}. */
export const activationNames = Object.keys(ACTIVATIONS) as readonly ActivationName[];

function isLearned(choice: unknown): choice is keyof typeof LEARNED {
  return typeof choice === 'string' && Object.hasOwn(LEARNED, choice);
}

/** Refuses what is neither a function nor the name of an activation. */
export const requireActivation: Requirement = (caller, values) => {
  const named = Object.entries(values).filter(([, value]) => typeof value !== 'function');
  requireOneOf(Object.keys({ ...FIXED, ...LEARNED }))(caller, Object.fromEntries(named));
};

/** The activation of that name, if it has no parameters. A function is given back as it is. */
export function activation(
  name: ActivationName | 'swish' | 'softmax' | 'logSoftmax' | Activation,
): Activation {
  if (typeof name === 'function') return name;
  requireActivation('activation', { name });
  if (isLearned(name)) {
    throw new ThalwegError(`activation: ${name} has parameters. Make it with activationLayer('${name}').`);
  }
  return (x) => tf.tidy(() => FIXED[name](x));
}

/** Any activation as a module. Each call of this makes new parameters for one that learns. */
export function activationLayer(choice: ActivationChoice): Module {
  requireActivation('activationLayer', { choice });
  if (isLearned(choice)) return LEARNED[choice]();
  const activate = activation(choice);
  return defineModule({}, (x) => activate(x));
}
