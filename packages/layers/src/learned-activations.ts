import * as tf from '@tensorflow/tfjs-core';
import type { Module } from '@thalweg/core';
import { requireBoolean, requireFinite, requireNoOtherOptions } from '@thalweg/core/internal';
import { defineModule, parameter } from './module.js';

/** The options of {@link softExponential}. */
export interface SoftExponentialOptions {
  /** Where α starts: −1 is the logarithm, 0 the identity and 1 the exponential. Default 0. */
  alpha?: number;
  /** Whether α is learned. Default true. */
  trainable?: boolean;
}

/** Below this |u|, a quotient by u and its derivatives lose digits, and seven terms of its series do not. */
const SERIES_RADIUS = 0.1;

/** f(u) / u for an f(u) = Σ cₖ uᵏ⁺¹, which is smooth through u = 0. */
function quotient(f: (u: tf.Tensor) => tf.Tensor, coefficients: readonly number[], u: tf.Tensor): tf.Tensor {
  const isNear = tf.less(tf.abs(u), SERIES_RADIUS);
  const near = tf.where(isNear, u, tf.zerosLike(u));
  const far = tf.where(isNear, tf.onesLike(u), u);
  const series = coefficients.reduceRight(
    (sum, c) => tf.add(tf.mul(sum, near), c),
    tf.scalar(0) as tf.Tensor,
  );
  return tf.where(isNear, series, tf.div(f(far), far));
}

const EXPM1_SERIES = [1, 1 / 2, 1 / 6, 1 / 24, 1 / 120, 1 / 720, 1 / 5040];
const LOG1P_SERIES = [1, -1 / 2, 1 / 3, -1 / 4, 1 / 5, -1 / 6, 1 / 7];

/**
 * (exp(αx) − 1) / α + α for α > 0, x for α = 0, and −ln(1 − α(x + α)) / α for α < 0, so that −α inverts α. Its
 * derivative in α is right at α = 0 too: 1 + x²/2. For α < 0 it is NaN below x = 1/α − α, as a logarithm is below 0.
 */
export function applySoftExponential(x: tf.Tensor, alpha: tf.Tensor): tf.Tensor {
  // The branch that is not taken sees α = 0, so that it cannot overflow and spoil the gradient.
  const isNegative = tf.less(alpha, 0);
  const up = tf.where(isNegative, tf.zerosLike(alpha), alpha);
  const down = tf.where(isNegative, alpha, tf.zerosLike(alpha));
  const shifted = tf.add(x, down);
  return tf.where(
    isNegative,
    tf.mul(shifted, quotient(tf.log1p, LOG1P_SERIES, tf.neg(tf.mul(down, shifted)))),
    tf.add(tf.mul(x, quotient(tf.expm1, EXPM1_SERIES, tf.mul(up, x))), up),
  );
}

/** The scalar α of a soft exponential. */
export function softExponentialAlpha(caller: string, options: SoftExponentialOptions): tf.Variable {
  const { alpha = 0, trainable = true, ...rest } = options;
  requireNoOtherOptions(caller, rest);
  requireFinite(caller, { alpha });
  requireBoolean(caller, { trainable });
  return parameter(() => tf.scalar(alpha), { trainable });
}

/** The least value of which the activation takes the logarithm. */
const LEAST_ARGUMENT = 1e-4;

/**
 * A curve that one number, `alpha`, bends from the logarithm through the identity to the exponential. For α < 0 it is
 * flat from just above the logarithm's pole downwards, since training moves α without regard to where the inputs lie.
 */
export function softExponential(options: SoftExponentialOptions = {}): Module {
  const alpha = softExponentialAlpha('softExponential', options);
  return defineModule({ alpha }, (x) => {
    const bend = tf.maximum(tf.neg(alpha), 1e-9);
    const edge = tf.add(bend, tf.div(LEAST_ARGUMENT - 1, bend));
    return applySoftExponential(tf.where(tf.less(x, edge), edge, x), alpha);
  });
}

/** a sin x + b cos x. The scalars a and b, named `sine` and `cosine`, start at 1. */
export function wavelet(): Module {
  const [sine, cosine] = [parameter(() => tf.scalar(1)), parameter(() => tf.scalar(1))];
  return defineModule({ sine, cosine }, (x) => tf.add(tf.mul(sine, tf.sin(x)), tf.mul(cosine, tf.cos(x))));
}

/** x above zero and a x below. The scalar a, named `slope`, starts at 0.25. */
export function prelu(): Module {
  const slope = parameter(() => tf.scalar(0.25));
  return defineModule({ slope }, (x) => tf.where(tf.greater(x, 0), x, tf.mul(slope, x)));
}
