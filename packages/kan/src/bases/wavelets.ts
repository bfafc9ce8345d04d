import * as tf from '@tensorflow/tfjs-core';

export interface Wavelet {
  readonly flops: number;
  apply(u: tf.Tensor): tf.Tensor;
}

const bell = (u: tf.Tensor): tf.Tensor => tf.exp(tf.mul(tf.square(u), -0.5));

/** Σ cₖ tᵏ, with the highest power's coefficient first. */
function polynomial(t: tf.Tensor, [leading, ...rest]: readonly number[]): tf.Tensor {
  return rest.reduce<tf.Tensor>((sum, c) => tf.add(tf.mul(sum, t), c), tf.scalar(leading));
}

/** sin π|u|, tapered to 0 between |u| = ½ and 1 by Meyer's ν(t) = t⁴(35 − 84t + 70t² − 20t³). */
function meyer(u: tf.Tensor): tf.Tensor {
  const t = tf.clipByValue(tf.sub(tf.mul(tf.abs(u), 2), 1), 0, 1);
  const ramp = tf.mul(tf.square(tf.square(t)), polynomial(t, [-20, 70, -84, 35]));
  return tf.mul(tf.sin(tf.mul(tf.abs(u), Math.PI)), tf.sin(tf.mul(tf.sub(1, ramp), Math.PI / 2)));
}

/** sin u / u. Near 0 it is the series, since the quotient's derivatives cancel there. */
function shannon(u: tf.Tensor): tf.Tensor {
  const isNear = tf.less(tf.abs(u), 0.5);
  const far = tf.where(isNear, tf.onesLike(u), u);
  const series = polynomial(tf.square(tf.clipByValue(u, -1, 1)), [1 / 362880, -1 / 5040, 1 / 120, -1 / 6, 1]);
  return tf.where(isNear, series, tf.div(tf.sin(far), far));
}

const MEXICAN_HAT_HEIGHT = 2 / (Math.sqrt(3) * Math.PI ** 0.25);

/** The mother wavelets, with Wav-KAN's signs. */
export const WAVELETS = {
  mexicanHat: {
    flops: 6,
    apply: (u) => tf.mul(tf.mul(tf.sub(tf.square(u), 1), MEXICAN_HAT_HEIGHT), bell(u)),
  },
  morlet: { flops: 6, apply: (u) => tf.mul(tf.cos(tf.mul(u, 5)), bell(u)) },
  gaussianDerivative: { flops: 5, apply: (u) => tf.mul(tf.neg(u), bell(u)) },
  meyer: { flops: 19, apply: meyer },
  shannon: { flops: 2, apply: shannon },
} as const satisfies Record<WaveletName, Wavelet>;

/** A mother wavelet. */
export type WaveletName = 'mexicanHat' | 'morlet' | 'gaussianDerivative' | 'meyer' | 'shannon';
