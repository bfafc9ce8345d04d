import * as tf from '@tensorflow/tfjs-core';
import type { Key } from '@thalweg/core';
import { normal, uniform } from '@thalweg/tensor';
import { bernoulliUnits } from '../units/bernoulli.js';
import { cooled, defineUnits, type Units } from '../units/units.js';

/** The distribution of a comparator's threshold. */
export type ThresholdNoise = 'logistic' | 'gaussian' | 'uniform';

interface Distribution {
  draw(key: Key, shape: number[]): tf.Tensor;
  /** The chance of a draw below s. */
  below(s: tf.Tensor): tf.Tensor;
}

export const NOISES: Readonly<Record<ThresholdNoise, Distribution>> = {
  logistic: {
    draw(key, shape) {
      const u = uniform(key, shape);
      return tf.sub(tf.log(u), tf.log1p(tf.neg(u)));
    },
    below: tf.sigmoid,
  },
  gaussian: { draw: normal, below: (s) => tf.mul(0.5, tf.add(1, tf.erf(tf.mul(s, Math.SQRT1_2)))) },
  uniform: {
    draw: (key, shape) => tf.sub(tf.mul(2, uniform(key, shape)), 1),
    below: (s) => tf.clipByValue(tf.mul(0.5, tf.add(s, 1)), 0, 1),
  },
};

/** Inverts a distribution function by bisection on [−16, 16]. */
function quantile({ below }: Distribution, chance: tf.Tensor): tf.Tensor {
  let s = tf.zerosLike(chance);
  for (let step = 8; step > 1e-6; step /= 2) s = tf.add(s, tf.mul(step, tf.sign(tf.sub(chance, below(s)))));
  return s;
}

/** Binary units that fire when s/T is above a random threshold: their own, or one that the whole row shares. */
export function comparatorUnits(size: number, noise: ThresholdNoise, isShared: boolean): Units {
  const binary = bernoulliUnits(size);
  if (noise === 'logistic' && !isShared) return binary;
  const { draw, below } = NOISES[noise];
  const { kind, mode, freeEnergy } = binary;
  return defineUnits({
    kind,
    size,
    mode,
    freeEnergy,
    mean: (s, temperature) => below(cooled(s, temperature)),
    sample: (key, s, temperature) =>
      tf.cast(
        tf.greater(cooled(s, temperature), draw(key, isShared ? s.shape.with(-1, 1) : s.shape)),
        'float32',
      ),
    activationFor: (mean) => quantile(NOISES[noise], mean),
  });
}
