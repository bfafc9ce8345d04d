import * as tf from '@tensorflow/tfjs-core';
import { type Key, ThalwegError } from '@thalweg/core';
import { requireNonNegative } from '@thalweg/core/internal';
import { scoped, split, uniform } from '@thalweg/tensor';
import { describeValue, requireKey } from '@thalweg/tensor/internal';
import { describeSpline, type SplineDescription, type SplineSettings } from './description.js';
import { interpolator } from './fit.js';
import { uniformKnots } from './knots.js';
import { restoreSplineLayer, type SplineLayer } from './layer.js';

/** The options of {@link splineLayer}. */
export interface SplineLayerOptions extends Partial<SplineSettings> {
  key: Key;
  inputs: number;
  outputs: number;
  /** Where the inner knots start and end. Default `[-1, 1]`. */
  range?: readonly [number, number];
  /** Each spline starts through random values within ±`initialNoise` / 2G at the inner knots. Default 0.1. */
  initialNoise?: number;
  /** `baseWeight` starts uniform within ±`initialBaseScale` / √inputs. Default 1. */
  initialBaseScale?: number;
  /** The same for `splineScale`. Without `standaloneScale`, it multiplies the first coefficients. Default 1. */
  initialSplineScale?: number;
  /** Which of `coefficients`, `baseWeight` and `splineScale` are not trained. Default none. */
  frozen?: readonly string[];
}

function checkedKnots(range: readonly [number, number], description: SplineDescription): number[] {
  const isPair = Array.isArray(range) && range.length === 2 && range.every(Number.isFinite);
  const knots = isPair ? uniformKnots(range, description) : [];
  if (isPair && knots.every((knot, j) => Number.isFinite(knot) && !(knot <= knots[j - 1]))) return knots;
  throw new ThalwegError(
    `splineLayer: range must be [low, high], far enough apart for ${description.intervals} intervals in float32, ` +
      `got ${Array.isArray(range) ? `[${range.join(', ')}]` : describeValue(range)}.`,
  );
}

function centred(key: Key, shape: number[], bound: number): tf.Tensor {
  return tf.mul(tf.sub(uniform(key, shape), 0.5), 2 * bound);
}

function noisyCoefficients(
  key: Key,
  knots: number[],
  description: SplineDescription,
  bound: number,
): tf.Tensor {
  const { inputs, outputs, intervals, degree } = description;
  const [given, block] = [(intervals + 1) * outputs, (intervals + degree) * outputs];
  const noise = centred(key, [inputs, given], bound).dataSync<'float32'>();
  const interpolate = interpolator({ degree, knots });
  const values = new Float32Array(inputs * block);
  for (let i = 0; i < inputs; i++)
    values.set(interpolate(noise.subarray(i * given, (i + 1) * given)), i * block);
  return tf.tensor3d(values, [inputs, intervals + degree, outputs]);
}

/** A KAN layer whose curves are B-splines, each added to a multiple of one activation. See {@link SplineLayer}. */
export function splineLayer(options: SplineLayerOptions): SplineLayer {
  const {
    key,
    range = [-1, 1],
    initialNoise = 0.1,
    initialBaseScale = 1,
    initialSplineScale = 1,
    ...rest
  } = { ...options };
  requireKey('splineLayer', key);
  requireNonNegative('splineLayer', { initialNoise, initialBaseScale, initialSplineScale });
  const description = describeSpline('splineLayer', rest);
  const { inputs, outputs, intervals, standaloneScale } = description;
  const knots = checkedKnots(range, description);
  const [noiseKey, baseKey, scaleKey] = split(key, 3);
  const perEdge = (source: Key, scale: number): tf.Tensor =>
    centred(source, [inputs, outputs], scale / Math.sqrt(inputs));
  const noise = ((standaloneScale ? 1 : initialSplineScale) * initialNoise) / (2 * intervals);
  return scoped(() =>
    restoreSplineLayer(description, {
      grid: tf.tile(tf.tensor2d([knots]), [inputs, 1]),
      coefficients: noisyCoefficients(noiseKey, knots, description, noise),
      baseWeight: perEdge(baseKey, initialBaseScale),
      ...(standaloneScale && { splineScale: perEdge(scaleKey, initialSplineScale) }),
    }),
  );
}
