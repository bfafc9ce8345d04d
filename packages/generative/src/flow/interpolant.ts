import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { requireFunction, requireNoOtherOptions, requireOneOf } from '@thalweg/core/internal';
import { scoped, valueAndGrad, withoutGradient } from '@thalweg/tensor';
import { checkedResult, describeValue, perRow, requireBatch } from '@thalweg/tensor/internal';
import { type DiffusionForm, diffusionOf, requireForm } from './diffusion-forms.js';
import { conversion, type PathMarginal, PREDICTIONS, type Prediction } from './predictions.js';

/** A function of time in tfjs ops, applied to each entry. */
export type Coefficient = (t: tf.Tensor) => tf.Tensor;

/** One time for all rows, or float32 `[n]`. */
export type PathTime = number | tf.Tensor;

/** Each is shaped like the time. `spread` is s = √(σ² + γ²), the deviation of all the noise if x₀ is normal. */
export interface PathCoefficients extends PathMarginal {
  readonly sigma: tf.Tensor;
  readonly gamma: tf.Tensor;
  readonly sigmaRate: tf.Tensor;
  readonly gammaRate: tf.Tensor;
}

/** x₀, x₁ and z. Only a stochastic interpolant takes `noise`. */
export interface PathEnds {
  readonly source: tf.Tensor;
  readonly data: tf.Tensor;
  readonly noise?: tf.Tensor;
}

/** The path xₜ = α(t) x₁ + σ(t) x₀ + γ(t) z, from a source x₀ at t = 0 to data x₁ at t = 1, with normal z. */
export interface Interpolant {
  /** Whether it has a γ. */
  readonly isStochastic: boolean;
  at(time: PathTime): PathCoefficients;
  /** xₜ, and its derivative in time. */
  interpolate(time: PathTime, ends: PathEnds): { x: tf.Tensor; velocity: tf.Tensor };
  /** One prediction at x as another. A score needs x₀ to be standard normal, and independent of x₁. */
  convert(
    time: PathTime,
    x: tf.Tensor,
    value: tf.Tensor,
    names: { from: Prediction; to: Prediction },
  ): tf.Tensor;
  /** (α′/α) x. The velocity is this plus `diffusion(time, 'sbdm')` times the score. */
  drift(time: PathTime, x: tf.Tensor): tf.Tensor;
  /** D(t), shaped like the time. */
  diffusion(time: PathTime, form: DiffusionForm): tf.Tensor;
}

/** The coefficients of a path, as functions of time. */
export interface InterpolantDefinition {
  /** Of the data. It ends at 1. */
  alpha: Coefficient;
  /** Of the source. It ends at 0, or close to it. */
  sigma: Coefficient;
  /** Of further noise. Without it the interpolant is deterministic. */
  gamma?: Coefficient;
}

/** How much of one end of a path may be left at the other. */
const MOST_LEFT = 0.1;

/** The time as a tensor. Given `x`, it broadcasts against that. */
export function timeOf(caller: string, time: PathTime, x?: tf.Tensor): tf.Tensor {
  const t = typeof time === 'number' && time >= 0 && time <= 1 ? tf.scalar(time) : time;
  if (t instanceof tf.Tensor && t.dtype === 'float32') {
    if (!x) return t;
    requireBatch(caller, x);
    if (t.size === 1 || t.size === x.shape[0]) return perRow(t, x);
  }
  throw new ThalwegError(
    `${caller}: time must be a number from 0 to 1, or float32 with one for each row, ` +
      `got ${typeof time === 'number' ? time : describeValue(time)}.`,
  );
}

function requireEnds({ alpha, sigma, spread }: PathCoefficients): void {
  const [a, s, all] = [alpha, sigma, spread].map((values) => Array.from(values.dataSync()));
  const reachesData = Math.abs(a[1] - 1) < 1e-3 && Math.abs(s[1]) <= MOST_LEFT + 1e-6;
  if (reachesData && all[0] > 0 && Math.abs(a[0]) <= MOST_LEFT * all[0]) return;
  const show = (values: number[]): string => values.map((value) => +value.toPrecision(3)).join(' to ');
  throw new ThalwegError(
    'defineInterpolant: a path must lead from the source at t = 0 to the data at t = 1, but alpha goes from ' +
      `${show(a)} and sigma from ${show(s)}. Let alpha rise from about 0 to 1, and sigma fall to about 0.`,
  );
}

/** An interpolant of your own. The rates of its coefficients come from differentiating them. */
export function defineInterpolant(definition: InterpolantDefinition): Interpolant {
  const { alpha, sigma, gamma, ...rest } = definition ?? {};
  requireNoOtherOptions('defineInterpolant', rest);
  requireFunction('defineInterpolant', { alpha, sigma, ...(gamma !== undefined && { gamma }) });

  const coefficients = (t: tf.Tensor): PathCoefficients => {
    const [a, s, g] = [alpha, sigma, gamma ?? tf.zerosLike].map((f: Coefficient) =>
      withoutGradient(() => valueAndGrad((time) => tf.add(f(time), tf.zerosLike(time)))(t)),
    );
    const spread = gamma ? tf.sqrt(tf.add(tf.square(s.value), tf.square(g.value))) : s.value;
    const spreadRate = gamma
      ? tf.div(tf.add(tf.mul(s.value, s.grad), tf.mul(g.value, g.grad)), spread)
      : s.grad;
    const rates = { alphaRate: a.grad, sigmaRate: s.grad, gammaRate: g.grad, spreadRate };
    return { alpha: a.value, sigma: s.value, gamma: g.value, spread, ...rates };
  };
  tf.tidy(() => requireEnds(coefficients(tf.tensor1d([0, 1]))));

  return {
    isStochastic: gamma !== undefined,
    at: (time) => scoped(() => coefficients(timeOf('at', time))),
    interpolate: (time, { source, data, noise }) =>
      scoped(() => {
        const at = coefficients(timeOf('interpolate', time, data));
        if (noise && !gamma)
          throw new ThalwegError('interpolate: a deterministic interpolant takes no noise.');
        for (const part of gamma ? [source, noise] : [source])
          checkedResult(
            'interpolate',
            `each of source${gamma ? ', noise' : ''} and data`,
            part as tf.Tensor,
            data.shape,
          );
        const mix = (a: tf.Tensor, s: tf.Tensor, g: tf.Tensor): tf.Tensor => {
          const between = tf.add(tf.mul(a, data), tf.mul(s, source));
          return noise ? tf.add(between, tf.mul(g, noise)) : between;
        };
        return {
          x: mix(at.alpha, at.sigma, at.gamma),
          velocity: mix(at.alphaRate, at.sigmaRate, at.gammaRate),
        };
      }),
    convert: (time, x, value, names) =>
      scoped(() => {
        const { from, to } = names ?? {};
        requireOneOf(PREDICTIONS)('convert', { from, to });
        const t = timeOf('convert', time, x);
        requireBatch('convert', value, x.shape.slice(1));
        if (from === to) return tf.clone(value);
        const [ofPoint, ofValue] = conversion(coefficients(t), from, to);
        return tf.add(tf.mul(ofPoint, x), tf.mul(ofValue, value));
      }),
    drift: (time, x) =>
      scoped(() => {
        const at = coefficients(timeOf('drift', time, x));
        return tf.mul(tf.div(at.alphaRate, at.alpha), x);
      }),
    diffusion: (time, form) =>
      scoped(() => {
        requireForm('diffusion', form);
        const t = timeOf('diffusion', time);
        return diffusionOf(form, t, coefficients(t));
      }),
  };
}

export function requireInterpolant(caller: string, interpolant: Interpolant): void {
  if (typeof interpolant?.at === 'function' && typeof interpolant.interpolate === 'function') return;
  throw new ThalwegError(
    `${caller}: interpolant must come from a call such as linearInterpolant() or defineInterpolant(…), ` +
      `got ${describeValue(interpolant)}.`,
  );
}
