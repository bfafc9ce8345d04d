import * as tf from '@tensorflow/tfjs-core';
import { requireNoOtherOptions, requireOneOf } from '@thalweg/core/internal';
import { type Activation, type ActivationName, activation, activationNames } from '../activations.js';

/** What a Bézier activation first applies to its parameter and its control points. */
export interface PreActivations {
  /** Applied to t. Default `sigmoid`, which keeps the result between the least and greatest control point. */
  tActivation?: ActivationName | Activation;
  /** Applied to each control point. Default `identity`. */
  pointActivation?: ActivationName | Activation;
}

/** The value at `t` of the curve of four control points. */
export type Curve = (t: tf.Tensor, points: readonly tf.Tensor[]) => tf.Tensor;

/** B(t) = (1 − t)³ p₀ + 3 (1 − t)² t p₁ + 3 (1 − t) t² p₂ + t³ p₃, after the pre-activations. */
export function cubicCurve(caller: string, options: PreActivations): Curve {
  const { tActivation = 'sigmoid', pointActivation = 'identity', ...rest } = options;
  requireNoOtherOptions(caller, rest);
  const [ofT, ofPoint] = Object.entries({ tActivation, pointActivation }).map(([option, choice]) => {
    if (typeof choice !== 'function') requireOneOf(activationNames)(caller, { [option]: choice });
    return activation(choice);
  });
  return (input, points) => {
    const t = ofT(input);
    const s = tf.sub(1, t);
    const [p0, p1, p2, p3] = points.map((point) => ofPoint(point));
    const early = tf.add(tf.mul(s, p0), tf.mul(t, tf.mul(p1, 3)));
    const late = tf.add(tf.mul(s, tf.mul(p2, 3)), tf.mul(t, p3));
    return tf.add(tf.mul(tf.square(s), early), tf.mul(tf.square(t), late));
  };
}
