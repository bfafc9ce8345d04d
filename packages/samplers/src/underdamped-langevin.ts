import * as tf from '@tensorflow/tfjs-core';
import type { ChainState, Energy, Sampler, Tunable } from '@thalweg/core';
import { requireNonNegative, requireNoOtherOptions, requirePositive } from '@thalweg/core/internal';
import { grad, normal } from '@thalweg/tensor';
import { checkedEnergy, tunable } from '@thalweg/tensor/internal';
import { carriedMomentum, counter, increment } from './chains.js';
import { defineSampler } from './define-sampler.js';

/** The options of {@link underdampedLangevin}. */
export interface UnderdampedLangevinOptions {
  /** h. Default 0.05. */
  stepSize?: Tunable;
  /** γ, the rate at which momentum is forgotten. Default 1. */
  friction?: Tunable;
  /** s. The chain's target is then exp(−E/s²). Default 1. */
  noiseScale?: Tunable;
}

interface UnderdampedLangevinState extends ChainState {
  /** It starts at 0. */
  readonly momentum: tf.Tensor;
  readonly gradient: tf.Tensor;
  /** Steps taken, which schedules are read at. */
  readonly step: tf.Tensor;
}

const NAME = 'underdampedLangevin';

/**
 * dx = p dt, dp = −∇E dt − γp dt + s√(2γ) dW, by the BAOAB splitting: half a kick, half a drift, the exact
 * p ← e^(−γh) p + s√(1 − e^(−2γh)) z, half a drift, half a kick. Its bias is of order h², and none for a Gaussian.
 */
export function underdampedLangevin(
  energy: Energy,
  { stepSize = 0.05, friction = 1, noiseScale = 1, ...rest }: UnderdampedLangevinOptions = {},
): Sampler {
  requireNoOtherOptions(NAME, rest);
  const slope = grad(checkedEnergy(NAME, energy));
  const stepSizeAt = tunable(NAME, 'stepSize', stepSize, requirePositive);
  const frictionAt = tunable(NAME, 'friction', friction, requirePositive);
  const noiseScaleAt = tunable(NAME, 'noiseScale', noiseScale, requireNonNegative);

  return defineSampler<UnderdampedLangevinState>(NAME, {
    probe: (x) => energy(x),
    init: (position, earlier) => ({
      position,
      momentum: carriedMomentum(position, earlier?.momentum),
      gradient: slope(position),
      step: counter(earlier?.step),
    }),
    step(key, state) {
      const h = stepSizeAt(state.step);
      const half = tf.mul(0.5, h);
      const logDecay = tf.neg(tf.mul(frictionAt(state.step), h));
      const spread = tf.mul(noiseScaleAt(state.step), tf.sqrt(tf.neg(tf.expm1(tf.mul(2, logDecay)))));
      const kicked = tf.sub(state.momentum, tf.mul(half, state.gradient));
      const stirred = tf.add(tf.mul(tf.exp(logDecay), kicked), tf.mul(spread, normal(key, kicked.shape)));
      const position = tf.add(state.position, tf.mul(half, tf.add(kicked, stirred)));
      const gradient = slope(position);
      const momentum = tf.sub(stirred, tf.mul(half, gradient));
      return { state: { position, momentum, gradient, step: increment(state.step) }, info: {} };
    },
  });
}
