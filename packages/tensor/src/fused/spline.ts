import * as tf from '@tensorflow/tfjs-core';

import { requireNoOtherOptions } from '@thalweg/core/internal';
import { canFuse, MAX_SPLINE_DEGREE, SPLINE_KERNELS, type SplineAttrs } from '@thalweg/engine/internal';

import { runKernel } from '../gradients/rules/rule.js';
import { checkedBasisSize, requireShape, splineBasis } from './spline-basis.js';

/** A spline φᵢₒ(x) = scaleᵢₒ Σⱼ coefficientsᵢⱼₒ Bᵢⱼ(x) from each input to each output, with B as in `splineBasis`. */
export interface EdgeSplines {
  readonly degree: number;
  /** `[inputs, m]`, ascending along each row. They have no gradient. */
  readonly knots: tf.Tensor;
  /** `[inputs, m − degree − 1, outputs]`. */
  readonly coefficients: tf.Tensor;
  /** `[inputs, outputs]`. Default 1. */
  readonly scale?: tf.Tensor;
}

function requireSplines(caller: string, x: tf.Tensor, splines: EdgeSplines): void {
  const { degree, knots, coefficients, scale, ...rest } = { ...splines };
  requireNoOtherOptions(caller, rest);
  const size = checkedBasisSize(caller, x, knots, degree);
  requireShape(caller, 'coefficients', coefficients, [knots.shape[0], size, 'outputs']);
  if (scale !== undefined) requireShape(caller, 'scale', scale, coefficients.shape.toSpliced(1, 1));
}

/** What the forward kernel gives, from the whole basis. */
function definition(x: tf.Tensor, splines: EdgeSplines, parts: number): tf.Tensor {
  const { degree, knots, coefficients, scale } = splines;
  const [inputs, size, outputs] = coefficients.shape;
  const depth = (inputs / parts) * size;
  const basis = tf.reshape(splineBasis(x, knots, degree), [x.shape[0], parts, depth]);
  const scaled = scale ? tf.mul(coefficients, tf.expandDims(scale, 1)) : coefficients;
  return tf.matMul(tf.transpose(basis, [1, 0, 2]), tf.reshape(scaled, [parts, depth, outputs]));
}

/** `[inputs, rows, outputs]` if the inputs are `separate`, and else their sum, `[1, rows, outputs]`. */
function evaluate(x: tf.Tensor, splines: EdgeSplines, separate: boolean): tf.Tensor {
  const { degree, knots, coefficients, scale } = splines;
  const [inputs, , outputs] = coefficients.shape;
  const parts = separate ? inputs : 1;
  if (x.size === 0 || outputs === 0) return tf.zeros([parts, x.shape[0], outputs]);
  if (!canFuse() || degree > MAX_SPLINE_DEGREE) return definition(x, splines, parts);
  const attrs: SplineAttrs = { degree, order: 0, separate };
  const arrays = { x, knots, coefficients, ...(scale && { scale }) };
  return runKernel(SPLINE_KERNELS.forward, arrays, attrs);
}

/**
 * yₒ = Σᵢ φᵢₒ(xᵢ), from `[rows, inputs]` to `[rows, outputs]`. On the engine, up to degree 15, neither it nor its
 * derivatives of any order build the basis: a point costs `degree + 1` coefficients however many knots there are.
 */
export function splineSum(x: tf.Tensor, splines: EdgeSplines): tf.Tensor {
  requireSplines('splineSum', x, splines);
  return tf.tidy(() => tf.squeeze(evaluate(x, splines, false), [0]));
}

/** φᵢₒ(xᵢ), from `[rows, inputs]` to `[rows, inputs, outputs]`, by the kernels of {@link splineSum}. */
export function splineCurves(x: tf.Tensor, splines: EdgeSplines): tf.Tensor {
  requireSplines('splineCurves', x, splines);
  return tf.tidy(() => tf.transpose(evaluate(x, splines, true), [1, 0, 2]));
}
