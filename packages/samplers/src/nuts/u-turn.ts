import * as tf from '@tensorflow/tfjs-core';
import type { Kinetics } from '../tuning/mass.js';

/** What the U-turn test needs of a point of a path. All are `[chains, d]`. */
export interface Mark {
  readonly momentum: tf.Tensor;
  /** The sum of the momenta of the points before it. */
  readonly sumBefore: tf.Tensor;
}

/** The first point of a stretch of the path. */
export interface Start extends Mark {
  /** The momentum of the point before it. */
  readonly previous: tf.Tensor;
}

/**
 * Whether two adjacent stretches, which begin at `left` and `right` and end at `last`, still go forward. A span does
 * if M⁻¹p · Σp > 0 at both of its ends. The whole is tested, and so is each stretch with the nearest point of the
 * other, which catches a whole that has gone a full circle.
 */
export function goesForward({ velocity }: Kinetics, left: Mark, right: Start, last: Mark): tf.Tensor {
  const holds = (from: Mark, to: Mark): tf.Tensor => {
    const heading = velocity(tf.sub(tf.add(to.sumBefore, to.momentum), from.sumBefore));
    const along = ({ momentum }: Mark): tf.Tensor => tf.sum(tf.mul(momentum, heading), 1);
    return tf.greater(tf.minimum(along(from), along(to)), 0);
  };
  const endOfLeft = { momentum: right.previous, sumBefore: tf.sub(right.sumBefore, right.previous) };
  return tf.logicalAnd(holds(left, last), tf.logicalAnd(holds(left, right), holds(endOfLeft, last)));
}
