import * as tf from '@tensorflow/tfjs-core';
import { type ForwardContext, type Module, owner } from '@thalweg/core';
import type { EvaluateOptions } from '../derivatives.js';
import { checkedSpline, type Spline } from '../spline.js';
import { applyAs } from './apply.js';

/** A spline whose coefficients can be trained. */
export interface SplineModule extends Module {
  /** Maps points `[..., directions]` to the spline, or one of its derivatives, `[..., width]`. */
  forward(points: tf.Tensor, options?: EvaluateOptions & ForwardContext): tf.Tensor;
  /** The spline as it is now. */
  toSpline(): Spline;
}

/** A spline to train. Its parameters are `coefficients` and, for a NURBS, `logWeights`, so weights stay positive. */
export function splineModule(spline: Spline): SplineModule {
  const { bases, ...start } = checkedSpline('splineModule', spline);
  const variable = (values: unknown): tf.Variable =>
    tf.tidy(() => tf.variable(tf.tensor(values as tf.TensorLike)));
  const coefficients = variable(start.coefficients);
  const logWeights = start.weights && variable(start.weights.map(Math.log));
  const parameters = { coefficients, ...(logWeights && { logWeights }) };
  // A container passes its context to every module. A spline is the same in training.
  const forward: SplineModule['forward'] = (points, { training: _training, key: _key, ...options } = {}) =>
    tf.tidy(() =>
      applyAs(
        'splineModule',
        { bases, coefficients, weights: logWeights && tf.exp(logWeights) },
        points,
        options,
      ),
    );
  const toSpline = (): Spline =>
    checkedSpline('splineModule', {
      bases,
      coefficients: coefficients.arraySync() as number[][],
      weights: logWeights && Array.from(logWeights.dataSync(), Math.exp),
    });
  return owner({ parameters, forward, toSpline }, () => tf.dispose(Object.values(parameters)));
}
