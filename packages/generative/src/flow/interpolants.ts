import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { requireNonNegative, requireNoOtherOptions, requirePositive } from '@thalweg/core/internal';
import { type Coefficient, defineInterpolant, type Interpolant } from './interpolant.js';

/** The options of {@link cosineInterpolant}, {@link linearInterpolant} and {@link quadraticInterpolant}. */
export interface InterpolantOptions {
  /** Makes it stochastic. A number c gives γ = c √(t(1 − t)), a Brownian bridge; a function is γ itself. Default 0. */
  noise?: number | Coefficient;
}

/** The options of {@link variancePreservingInterpolant}. */
export interface VariancePreservingOptions extends InterpolantOptions {
  /** The rate of noising at the data. Default 0.1. */
  betaMin?: number;
  /** The rate of noising at the source. Default 20. */
  betaMax?: number;
}

const remaining: Coefficient = (t) => tf.sub(1, t);

function withNoise(
  caller: string,
  alpha: Coefficient,
  sigma: Coefficient,
  { noise = 0, ...rest }: InterpolantOptions = {},
): Interpolant {
  requireNoOtherOptions(caller, rest);
  if (typeof noise === 'function') return defineInterpolant({ alpha, sigma, gamma: noise });
  requireNonNegative(caller, { noise });
  const bridge: Coefficient = (t) => tf.mul(noise, tf.sqrt(tf.mul(t, remaining(t))));
  return defineInterpolant({ alpha, sigma, gamma: noise > 0 ? bridge : undefined });
}

/** α = t and σ = 1 − t. */
export function linearInterpolant(options?: InterpolantOptions): Interpolant {
  return withNoise('linearInterpolant', (t) => t, remaining, options);
}

/** α = t² and σ = 1 − t. */
export function quadraticInterpolant(options?: InterpolantOptions): Interpolant {
  return withNoise('quadraticInterpolant', tf.square, remaining, options);
}

/** α = sin(πt/2) and σ = cos(πt/2). */
export function cosineInterpolant(options?: InterpolantOptions): Interpolant {
  const alpha: Coefficient = (t) => tf.sin(tf.mul(Math.PI / 2, t));
  // As a sine it ends at exactly 0, where the cosine of a rounded π/2 is negative.
  return withNoise('cosineInterpolant', alpha, (t) => alpha(remaining(t)), options);
}

/** α and σ = √(1 − α²), from log α². */
export function preservingVariance(logSignal: Coefficient): [alpha: Coefficient, sigma: Coefficient] {
  return [(t) => tf.exp(tf.mul(0.5, logSignal(t))), (t) => tf.sqrt(tf.neg(tf.expm1(logSignal(t))))];
}

/** log α² = −β₀u − ½(β₁ − β₀)u² with u = 1 − t, and σ² = 1 − α²: the path of score-based diffusion. */
export function variancePreservingInterpolant({
  betaMin = 0.1,
  betaMax = 20,
  ...rest
}: VariancePreservingOptions = {}): Interpolant {
  const caller = 'variancePreservingInterpolant';
  requirePositive(caller, { betaMin, betaMax });
  if (betaMin + betaMax < 10) {
    throw new ThalwegError(
      `${caller}: betaMin + betaMax must be at least 10, or the data still shows at t = 0, got ${betaMin + betaMax}.`,
    );
  }
  const logSignal: Coefficient = (t) =>
    tf.mul(remaining(t), tf.sub(-betaMin, tf.mul((betaMax - betaMin) / 2, remaining(t))));
  return withNoise(caller, ...preservingVariance(logSignal), rest);
}
