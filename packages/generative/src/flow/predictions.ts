import * as tf from '@tensorflow/tfjs-core';

/** A path x = α x₁ + s ε at some times, with the rates of α and s. */
export interface PathMarginal {
  readonly alpha: tf.Tensor;
  readonly spread: tf.Tensor;
  readonly alphaRate: tf.Tensor;
  readonly spreadRate: tf.Tensor;
}

/** A prediction p is a mixture of the data and the noise: scale · p = data · x₁ + noise · ε. */
interface Mixture {
  readonly data: tf.Tensor | number;
  readonly noise: tf.Tensor | number;
  readonly scale: tf.Tensor | number;
}

const MIXTURES = {
  velocity: ({ alphaRate, spreadRate }) => ({ data: alphaRate, noise: spreadRate, scale: 1 }),
  noise: () => ({ data: 0, noise: 1, scale: 1 }),
  data: () => ({ data: 1, noise: 0, scale: 1 }),
  score: ({ spread }) => ({ data: 0, noise: -1, scale: spread }),
  v: ({ alpha, spread }) => ({ data: tf.neg(spread), noise: alpha, scale: 1 }),
} satisfies Record<Prediction, (marginal: PathMarginal) => Mixture>;

/** What a network gives: dx/dt, the noise ε, the data x₁, the score ∇ log pₜ, or v = α ε − s x₁. */
export type Prediction = 'velocity' | 'noise' | 'data' | 'score' | 'v';

export const PREDICTIONS = Object.keys(MIXTURES) as readonly Prediction[];

export function mixtureOf(prediction: Prediction, marginal: PathMarginal): Mixture {
  return MIXTURES[prediction](marginal);
}

function cross(p: Omit<Mixture, 'scale'>, q: Omit<Mixture, 'scale'>): tf.Tensor {
  return tf.sub(tf.mul(p.data, q.noise), tf.mul(p.noise, q.data));
}

/** The factors of x and of one prediction that give another. x is a mixture too, so this is Cramer's rule. */
export function conversion(marginal: PathMarginal, from: Prediction, to: Prediction): [tf.Tensor, tf.Tensor] {
  const point = { data: marginal.alpha, noise: marginal.spread };
  const [given, wanted] = [mixtureOf(from, marginal), mixtureOf(to, marginal)];
  const divisor = tf.mul(cross(point, given), wanted.scale);
  return [tf.div(cross(wanted, given), divisor), tf.div(tf.mul(cross(point, wanted), given.scale), divisor)];
}

/**
 * For data that is N(0, d²): the factor of x in the best prediction, and the deviation of what that leaves. A network
 * that is added to the one and scaled by the other has a target of unit size at every time.
 */
export function normalBaseline(
  marginal: PathMarginal,
  prediction: Prediction,
  d: number,
): [tf.Tensor, tf.Tensor] {
  const [{ alpha, spread }, wanted] = [marginal, mixtureOf(prediction, marginal)];
  const variance = tf.add(tf.square(tf.mul(d, alpha)), tf.square(spread));
  const covariance = tf.add(tf.mul(tf.mul(d * d, alpha), wanted.data), tf.mul(spread, wanted.noise));
  const left = tf.mul(d, cross({ data: alpha, noise: spread }, wanted));
  return [
    tf.div(covariance, tf.mul(variance, wanted.scale)),
    tf.div(left, tf.mul(tf.sqrt(variance), wanted.scale)),
  ];
}
