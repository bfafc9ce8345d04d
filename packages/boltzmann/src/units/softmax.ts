import * as tf from '@tensorflow/tfjs-core';
import { requireNoOtherOptions, requirePositiveCount } from '@thalweg/core/internal';
import { categorical, stopGradient } from '@thalweg/tensor';
import { cooled, defineUnits, type Units } from './units.js';

/** The options of {@link softmaxUnits}. */
export interface SoftmaxUnitsOptions {
  /** How many groups stand side by side, such as one for each position in a word. Default 1. */
  groups?: number;
}

/** Groups of `classes` units. One unit of each group is 1, with probability softmax(s), and the rest are 0. */
export function softmaxUnits(classes: number, { groups = 1, ...rest }: SoftmaxUnitsOptions = {}): Units {
  requireNoOtherOptions('softmaxUnits', rest);
  requirePositiveCount('softmaxUnits', { classes, groups });
  const grouped = (s: tf.Tensor): tf.Tensor => tf.reshape(s, [...s.shape.slice(0, -1), groups, classes]);
  const oneHot = (chosen: tf.Tensor, shape: number[]): tf.Tensor => {
    const isChosen = tf.equal(tf.expandDims(chosen, -1), tf.range(0, classes, 1, 'int32'));
    return tf.reshape(tf.cast(isChosen, 'float32'), shape);
  };
  return defineUnits({
    kind: 'softmax',
    size: classes * groups,
    classes,
    mean: (s, temperature) => tf.reshape(tf.softmax(grouped(cooled(s, temperature))), s.shape),
    sample: (key, s, temperature) => oneHot(categorical(key, grouped(cooled(s, temperature))), s.shape),
    mode: (s) => oneHot(tf.argMax(grouped(s), -1), s.shape),
    freeEnergy(s) {
      const most = stopGradient(tf.max(grouped(s), -1, true));
      const total = tf.sum(tf.exp(tf.sub(grouped(s), most)), -1, true);
      return tf.neg(tf.sum(tf.add(most, tf.log(total)), [-2, -1]));
    },
    activationFor: tf.log,
  });
}
