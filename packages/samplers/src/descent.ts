// Samplers without noise. They find modes, and do not sample exp(−E).
import * as tf from '@tensorflow/tfjs-core';
import { type ChainState, type Energy, type Sampler, ThalwegError, type Tunable } from '@thalweg/core';
import {
  type Requirement,
  requireFraction,
  requireNoOtherOptions,
  requirePositive,
} from '@thalweg/core/internal';
import { grad } from '@thalweg/tensor';
import { checkedEnergy, tunable } from '@thalweg/tensor/internal';
import { carriedMomentum, counter, increment } from './chains.js';
import { defineSampler } from './define-sampler.js';

/** The options of {@link gradientDescent}. */
export interface GradientDescentOptions {
  /** h. Default 0.001. */
  stepSize?: Tunable;
}

interface GradientDescentState extends ChainState {
  /** Steps taken, which schedules are read at. */
  readonly step: tf.Tensor;
}

/** The options of {@link nesterov}. */
export interface NesterovOptions extends GradientDescentOptions {
  /** μ, from 0 to below 1. Default 0.9. */
  momentum?: Tunable;
}

interface NesterovState extends GradientDescentState {
  readonly velocity: tf.Tensor;
}

/** x ← x − h∇E(x). */
export function gradientDescent(
  energy: Energy,
  { stepSize = 1e-3, ...rest }: GradientDescentOptions = {},
): Sampler {
  requireNoOtherOptions('gradientDescent', rest);
  const gradient = grad(checkedEnergy('gradientDescent', energy));
  const stepSizeAt = tunable('gradientDescent', 'stepSize', stepSize, requirePositive);

  return defineSampler<GradientDescentState>('gradientDescent', {
    probe: (x) => energy(x),
    init: (position, earlier) => ({ position, step: counter(earlier?.step) }),
    step(_, { position, step }) {
      const moved = tf.sub(position, tf.mul(stepSizeAt(step), gradient(position)));
      return { state: { position: moved, step: increment(step) }, info: {} };
    },
  });
}

const requireDamping: Requirement = (caller, values) => {
  requireFraction(caller, values);
  for (const [name, value] of Object.entries(values)) {
    if (value === 1) throw new ThalwegError(`${caller}: ${name} must be below 1, got 1. Try 0.9.`);
  }
};

/** v ← μv − h∇E(x + μv), and x ← x + v, from v = 0. */
export function nesterov(
  energy: Energy,
  { stepSize = 1e-3, momentum = 0.9, ...rest }: NesterovOptions = {},
): Sampler {
  requireNoOtherOptions('nesterov', rest);
  const gradient = grad(checkedEnergy('nesterov', energy));
  const stepSizeAt = tunable('nesterov', 'stepSize', stepSize, requirePositive);
  const momentumAt = tunable('nesterov', 'momentum', momentum, requireDamping);

  return defineSampler<NesterovState>('nesterov', {
    probe: (x) => energy(x),
    init: (position, earlier) => ({
      position,
      velocity: carriedMomentum(position, earlier?.velocity),
      step: counter(earlier?.step),
    }),
    step(_, { position, velocity: before, step }) {
      const coast = tf.mul(momentumAt(step), before);
      const velocity = tf.sub(coast, tf.mul(stepSizeAt(step), gradient(tf.add(position, coast))));
      return { state: { position: tf.add(position, velocity), velocity, step: increment(step) }, info: {} };
    },
  });
}
