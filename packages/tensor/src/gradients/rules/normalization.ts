import * as tf from '@tensorflow/tfjs-core';
import { padAxis, sliceAxis, sumTo } from './arrays.js';
import { type Rules, rule, ruleFromDefinition } from './rule.js';

/** y = x (bias + α Σ x²)^−β, summed over the channels within `depthRadius`. */
function localResponse([x]: tf.Tensor[], { depthRadius, bias, alpha, beta }: tf.LRNAttrs): tf.Tensor {
  const squares = padAxis(tf.square(x), 3, [depthRadius, depthRadius]);
  const shifts = Array.from({ length: 2 * depthRadius + 1 }, (_, start) =>
    sliceAxis(squares, 3, start, x.shape[3] as number),
  );
  return tf.mul(x, tf.pow(tf.add(bias, tf.mul(alpha, tf.addN(shifts))), -beta));
}

export const NORMALIZATION_RULES: Rules = {
  /** dx = y (dy − Σ y dy). */
  Softmax: rule<tf.SoftmaxAttrs>(['logits'], (dy, [logits], { dim }) => ({
    logits: () => {
      const y = tf.softmax(logits, dim);
      return tf.mul(y, tf.sub(dy, tf.sum(tf.mul(y, dy), dim, true)));
    },
  })),

  /** y = scale (x − mean) r + offset, where r = 1 / √(variance + ε), and scale and offset are optional. */
  FusedBatchNorm: rule<tf.FusedBatchNormAttrs>(
    ['x', 'mean', 'variance', 'scale'],
    (dy, [x, mean, variance, scale], { varianceEpsilon }) => {
      const r = tf.rsqrt(tf.add(variance, varianceEpsilon));
      const dx = tf.mul(dy, scale ? tf.mul(scale, r) : r);
      return {
        x: () => dx,
        mean: (shape) => tf.neg(sumTo(dx, shape)),
        variance: (shape) => tf.mul(sumTo(tf.mul(dx, tf.sub(x, mean)), shape), tf.mul(tf.square(r), -0.5)),
        scale: (shape) => sumTo(tf.mul(dy, tf.mul(tf.sub(x, mean), r)), shape),
        offset: (shape) => sumTo(dy, shape),
      };
    },
  ),

  LRN: ruleFromDefinition(['x'], localResponse),
};
