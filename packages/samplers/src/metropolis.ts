import * as tf from '@tensorflow/tfjs-core';
import type { Key, NamedTensors } from '@thalweg/core';
import { uniform } from '@thalweg/tensor';
import { choose, whereChains } from './chains.js';

/** A simulated path whose total energy has risen by this much has diverged. */
export const DIVERGENT_ERROR = 1000;

export interface Decision<Point> {
  readonly point: Point;
  /** `acceptance` is the probability of the move. `divergence` is 1 where the proposal was not sound. */
  readonly info: NamedTensors;
  readonly events: NamedTensors;
}

/**
 * Moves each chain to its proposal with probability min(1, exp(logRatio)). A proposal diverges, and is never taken,
 * if it is not finite or its log ratio is down to −`limit`.
 */
export function metropolis<Point extends NamedTensors & { readonly energy: tf.Tensor }>(
  key: Key,
  logRatio: tf.Tensor,
  current: Point,
  proposed: Point,
  limit = Infinity,
): Decision<Point> {
  // An infinite gradient shows only as a ratio of NaN or −∞. A ratio of +∞ is a way out of an impossible start.
  const isSound = tf.logicalAnd(tf.isFinite(proposed.energy), tf.greater(logRatio, -limit));
  const acceptance = whereChains(isSound, tf.exp(tf.minimum(logRatio, 0)), tf.zerosLike(logRatio));
  const accepted = tf.less(uniform(key, logRatio.shape), acceptance);
  const divergent = tf.logicalNot(isSound);
  return {
    point: choose(accepted, proposed, current),
    info: { acceptance, divergence: tf.cast(divergent, 'float32') },
    events: { accepted, divergent },
  };
}
