import * as tf from '@tensorflow/tfjs-core';
import { requireFunction, requireNonNegative, requireNoOtherOptions } from '@thalweg/core/internal';
import type { KanLayer } from '../layer.js';

/** The options of {@link magnitudePenalty}. */
export interface MagnitudePenaltyOptions {
  /** The weight of Σ l. Default 1. */
  l1?: number;
  /** The weight of −Σ p log p. Default 1. */
  entropy?: number;
}

/** 1 in place of 0, where a logarithm or a quotient is about to be multiplied by 0. */
function awayFromZero(x: tf.Tensor): tf.Tensor {
  return tf.where(tf.equal(x, 0), 1, x);
}

/**
 * The regulariser of efficient-kan, which needs no data: Σ l − Σ p log p over a layer's edges, where l is the mean
 * size of an edge's coefficients and p = l / Σ l. An edge that is removed, or all 0, adds nothing.
 */
export function magnitudePenalty(layer: KanLayer, options: MagnitudePenaltyOptions = {}): tf.Scalar {
  const { l1 = 1, entropy = 1, ...rest } = options;
  requireNoOtherOptions('magnitudePenalty', rest);
  requireNonNegative('magnitudePenalty', { l1, entropy });
  requireFunction('magnitudePenalty', { 'layer.coefficients': layer?.coefficients });
  return tf.tidy(() => {
    const sizes = tf.abs(layer.coefficients?.() as tf.Tensor);
    const perEdge = tf.mean(tf.reshape(sizes, [layer.inputs, layer.outputs, -1]), 2);
    const l = tf.mul(perEdge, layer.parameters.mask);
    const total = tf.sum(l);
    const p = tf.div(l, awayFromZero(total));
    return tf.sub(tf.mul(l1, total), tf.mul(entropy, tf.sum(tf.mul(p, tf.log(awayFromZero(p))))));
  });
}
