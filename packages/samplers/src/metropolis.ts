import * as tf from '@tensorflow/tfjs-core';
import type { Key, NamedTensors } from '@thalweg/core';
import { uniform } from '@thalweg/tensor';
import { whereChains } from './chains.js';

export interface Decision<Point> {
  readonly point: Point;
  /** `acceptance` is the probability of the move. `divergence` is 1 where the proposal was not finite. */
  readonly info: NamedTensors;
}

/** Moves each chain to its proposal with probability min(1, exp(logRatio)), and never if the proposal is not finite. */
export function metropolis<Point extends NamedTensors & { readonly energy: tf.Tensor }>(
  key: Key,
  logRatio: tf.Tensor,
  current: Point,
  proposed: Point,
): Decision<Point> {
  // An infinite gradient shows only as a ratio of NaN or −∞. A ratio of +∞ is a way out of an impossible start.
  const isSound = tf.logicalAnd(tf.isFinite(proposed.energy), tf.greater(logRatio, -Infinity));
  const acceptance = whereChains(isSound, tf.exp(tf.minimum(logRatio, 0)), tf.zerosLike(logRatio));
  const moves = tf.less(uniform(key, logRatio.shape), acceptance);
  const fields = Object.keys(proposed).map((name) => [
    name,
    whereChains(moves, proposed[name], current[name]),
  ]);
  return {
    point: Object.fromEntries(fields) as Point,
    info: { acceptance, divergence: tf.cast(tf.logicalNot(isSound), 'float32') },
  };
}
