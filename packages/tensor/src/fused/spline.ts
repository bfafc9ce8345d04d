import * as tf from '@tensorflow/tfjs-core';
import { requireNoOtherOptions } from '@thalweg/core';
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

/** The sums over each run of `span` inputs, `[inputs / span, rows, outputs]`, from the whole basis. */
function definition(x: tf.Tensor, splines: EdgeSplines, span: number): tf.Tensor {
  const { degree, knots, coefficients, scale } = splines;
  const [inputs, size, outputs] = coefficients.shape;
  const basis = tf.reshape(splineBasis(x, knots, degree), [x.shape[0], inputs / span, span * size]);
  const scaled = scale ? tf.mul(coefficients, tf.expandDims(scale, 1)) : coefficients;
  return tf.matMul(tf.transpose(basis, [1, 0, 2]), tf.reshape(scaled, [inputs / span, span * size, outputs]));
}

/** yₒ = Σᵢ φᵢₒ(xᵢ), from `[rows, inputs]` to `[rows, outputs]`. */
export function splineSum(x: tf.Tensor, splines: EdgeSplines): tf.Tensor {
  requireSplines('splineSum', x, splines);
  return tf.tidy(() => tf.sum(definition(x, splines, splines.knots.shape[0]), 0));
}

/** φᵢₒ(xᵢ), from `[rows, inputs]` to `[rows, inputs, outputs]`. */
export function splineCurves(x: tf.Tensor, splines: EdgeSplines): tf.Tensor {
  requireSplines('splineCurves', x, splines);
  return tf.tidy(() => tf.transpose(definition(x, splines, 1), [1, 0, 2]));
}
