import * as tf from '@tensorflow/tfjs-core';
import { requirePositiveCount } from '@thalweg/core/internal';
import { bernoulli } from '@thalweg/tensor';
import { cooled, defineUnits, type Units } from './units.js';

/** Units that are 0 or 1, with p(1) = σ(s). Data may lie between, as probabilities. */
export function bernoulliUnits(size: number): Units {
  requirePositiveCount('bernoulliUnits', { size });
  return defineUnits({
    kind: 'bernoulli',
    size,
    mean: (s, temperature) => tf.sigmoid(cooled(s, temperature)),
    sample: (key, s, temperature) => tf.cast(bernoulli(key, tf.sigmoid(cooled(s, temperature))), 'float32'),
    mode: (s) => tf.cast(tf.greater(s, 0), 'float32'),
    freeEnergy: (s) => tf.neg(tf.sum(tf.softplus(s), -1)),
    activationFor: (mean) => tf.sub(tf.log(mean), tf.log1p(tf.neg(mean))),
  });
}
