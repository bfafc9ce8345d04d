import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { requireFunction, requireNoOtherOptions, requirePositive } from '@thalweg/core/internal';
import { describeValue } from '@thalweg/tensor/internal';
import { defineModule, parameter } from '../module.js';
import { asBlock, type Block, type Penalized } from './block.js';

/** The options of {@link positiveDefinite}. */
export interface PositiveDefiniteOptions {
  /** g, which the block then owns. If it is convex, so is the block, below its `max`. */
  network: Penalized;
  /** The weight of |x|². Default 0.01. */
  epsilon?: number;
  /** Where the width s of the rounded corner starts. Default softplus(1), or 1.31. */
  smoothing?: number;
  /** Cuts the values off. Default none. */
  max?: number;
}

const NAME = 'positiveDefinite';

/** 0 below zero, z² / 2s up to s, and then z − s / 2. */
function smoothedRelu(z: tf.Tensor, s: tf.Tensor): tf.Tensor {
  return tf.where(tf.less(z, s), tf.div(tf.square(tf.relu(z)), tf.mul(s, 2)), tf.sub(z, tf.mul(s, 0.5)));
}

/**
 * V(x) = σ(g(x) − g(0)) + ε |x|², which is 0 at the origin and positive elsewhere, as a Lyapunov function must be. σ is
 * a ReLU whose corner is rounded over the learned width s = softplus(`smoothing`). So that V is one function of x, g
 * never runs in training mode.
 */
export function positiveDefinite(options: PositiveDefiniteOptions): Block {
  const { network, epsilon = 0.01, smoothing: width = Math.log1p(Math.E), max, ...rest } = options;
  requireFunction(NAME, { 'network.forward': network?.forward });
  requireNoOtherOptions(NAME, rest);
  requirePositive(NAME, { epsilon, smoothing: width, max: max ?? 1 });
  const smoothing = parameter(() => tf.scalar(width + Math.log(-Math.expm1(-width))));

  const module = defineModule({ network, smoothing }, (x) => {
    const height = network.forward(x);
    const rows = x.shape.slice(0, -1);
    if (![height.shape, height.shape.slice(0, -1)].some((shape) => tf.util.arraysEqual(shape, rows))) {
      throw new ThalwegError(
        `${NAME}: the network must give one number or one row for each row of ${describeValue(x)}, got ${describeValue(height)}.`,
      );
    }
    const origin = tf.zeros([...rows.map(() => 1), x.shape[rows.length]]);
    const rise = tf.sub(height, network.forward(origin));
    const bowl = tf.mul(tf.sum(tf.square(x), -1, height.rank === x.rank), epsilon);
    const value = tf.add(smoothedRelu(rise, tf.softplus(smoothing)), bowl);
    return max === undefined ? value : tf.minimum(value, max);
  });
  return asBlock(NAME, module, [network]);
}
