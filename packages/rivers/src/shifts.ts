// Ways to move a parameter by any real number and keep it physical.
import * as tf from '@tensorflow/tfjs-core';

type Shift = (value: tf.Tensor, shift: tf.Tensor) => tf.Tensor;

/** A value at the very end of its range could never leave it. */
const MARGIN = 0.01;

/** low + (high − low) σ(logit u + shift), where u is the value's place in the range. */
export function within(low: number, high: number): Shift {
  return (value, shift) => {
    const place = tf.clipByValue(tf.div(tf.sub(value, low), high - low), MARGIN, 1 - MARGIN);
    const logit = tf.log(tf.div(place, tf.sub(1, place)));
    return tf.add(low, tf.mul(high - low, tf.sigmoid(tf.add(logit, shift))));
  };
}

/** The same on a logarithmic scale. */
export function withinLog(low: number, high: number): Shift {
  const move = within(Math.log(low), Math.log(high));
  return (value, shift) => tf.exp(move(tf.log(value), shift));
}

/** Multiplies by at most `factor`, or divides by as much. */
export function byFactor(factor: number): Shift {
  return (value, shift) => tf.mul(value, tf.exp(tf.mul(Math.log(factor), tf.tanh(tf.mul(0.5, shift)))));
}
