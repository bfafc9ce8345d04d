import * as tf from '@tensorflow/tfjs-core';
import { requirePositiveCount } from '@thalweg/core/internal';
import { uniform } from '@thalweg/tensor';
import { cooled, defineUnits, type Units } from './units.js';

/** Below this |s| the closed forms cancel in float32, and their series are exact in it. */
const SERIES_BELOW = 0.5;

type Formula = (s: tf.Tensor) => tf.Tensor;

/** Each branch sees only activations at which it is finite, so the gradient is finite too. */
function piecewise(s: tf.Tensor, series: Formula, closed: Formula): tf.Tensor {
  const isSmall = tf.less(tf.abs(s), SERIES_BELOW);
  return tf.where(
    isSmall,
    series(tf.where(isSmall, s, tf.zerosLike(s))),
    closed(tf.where(isSmall, tf.onesLike(s), s)),
  );
}

/** c₀ + c₁ s² + c₂ s⁴. */
function evenSeries(s: tf.Tensor, [c0, c1, c2]: readonly number[]): tf.Tensor {
  return tf.add(c0, tf.mul(tf.square(s), tf.add(c1, tf.mul(tf.square(s), c2))));
}

/** 1 − exp(−|s|). */
const mass: Formula = (s) => tf.neg(tf.expm1(tf.neg(tf.abs(s))));

/** 1/(1 − e⁻ˢ) − 1/s. */
const meanOf: Formula = (activation) =>
  piecewise(
    activation,
    (s) => tf.add(0.5, tf.mul(s, evenSeries(s, [1 / 12, -1 / 720, 1 / 30240]))),
    (s) => tf.sub(tf.div(tf.mul(tf.sign(s), tf.exp(tf.minimum(s, 0))), mass(s)), tf.div(1, s)),
  );

/** log((eˢ − 1)/s). */
const logNormalizer: Formula = (activation) =>
  piecewise(
    activation,
    (s) => tf.mul(s, tf.add(0.5, tf.mul(s, evenSeries(s, [1 / 24, -1 / 2880, 1 / 181440])))),
    (s) => tf.add(tf.relu(s), tf.log(tf.div(mass(s), tf.abs(s)))),
  );

/** The inverse of the mean to within 5%: 2y (3 − y²)/(1 − y²), with y = 2 mean − 1. */
const roughInverse: Formula = (mean) => {
  const y = tf.sub(tf.mul(2, mean), 1);
  return tf.div(tf.mul(y, tf.sub(3, tf.square(y))), tf.mul(2, tf.mul(mean, tf.sub(1, mean))));
};

/** Units in [0, 1] with density ∝ exp(s x), for grey levels and shares. */
export function truncatedExponentialUnits(size: number): Units {
  requirePositiveCount('truncatedExponentialUnits', { size });
  return defineUnits({
    kind: 'truncated-exponential',
    size,
    mean: (s, temperature) => meanOf(cooled(s, temperature)),
    sample(key, s, temperature) {
      // The distance from the likelier end, by inverting its distribution function.
      const rate = tf.maximum(tf.abs(cooled(s, temperature)), 1e-12);
      const log = tf.log1p(tf.mul(uniform(key, s.shape), tf.expm1(tf.neg(rate))));
      const distance = tf.minimum(tf.div(tf.neg(log), rate), 1);
      return tf.where(tf.greater(s, 0), tf.sub(1, distance), distance);
    },
    mode: (s) => tf.cast(tf.greater(s, 0), 'float32'),
    freeEnergy: (s) => tf.neg(tf.sum(logNormalizer(s), -1)),
    activationFor(mean) {
      const wanted = roughInverse(mean);
      let s = wanted;
      for (let round = 0; round < 4; round++) s = tf.add(s, tf.sub(wanted, roughInverse(meanOf(s))));
      return s;
    },
  });
}
