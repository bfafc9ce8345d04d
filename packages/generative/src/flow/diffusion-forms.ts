import * as tf from '@tensorflow/tfjs-core';
import { requireOneOf } from '@thalweg/core/internal';
import type { PathMarginal } from './predictions.js';

const FORMS = {
  constant: (t) => tf.onesLike(t),
  sbdm(_, { alpha, spread, alphaRate, spreadRate }) {
    // Where α starts from 0 its rate may be 0 too, but their ratio has no bound.
    const growth = tf.where(tf.equal(alpha, 0), Infinity, tf.div(alphaRate, alpha));
    return tf.mul(spread, tf.sub(tf.mul(spread, growth), spreadRate));
  },
  sigma: (_, { spread }) => spread,
  linear: (t) => tf.sub(1, t),
  decreasing: (t) => tf.square(tf.sub(1, t)),
  increasingDecreasing: (t) => tf.mul(tf.mul(4, t), tf.sub(1, t)),
} satisfies Record<DiffusionFormName, (t: tf.Tensor, marginal: PathMarginal) => tf.Tensor>;

/**
 * D(t) in dx = (v + D ∇ log p) dt + √(2D) dW. In order, the names stand for 1; s²α′/α − ss′, which reverses the
 * noising process of a diffusion model; s; 1 − t; (1 − t)²; and 4t(1 − t).
 */
export type DiffusionFormName =
  'constant' | 'sbdm' | 'sigma' | 'linear' | 'decreasing' | 'increasingDecreasing';

/** A built-in D(t), or one of your own. */
export type DiffusionForm = DiffusionFormName | ((t: tf.Tensor) => tf.Tensor);

/** Every {@link DiffusionFormName}. */
export const diffusionForms = Object.keys(FORMS) as readonly DiffusionFormName[];

export function requireForm(caller: string, form: DiffusionForm): void {
  if (typeof form !== 'function') requireOneOf(diffusionForms)(caller, { form });
}

export function diffusionOf(form: DiffusionForm, t: tf.Tensor, marginal: PathMarginal): tf.Tensor {
  return typeof form === 'function' ? form(t) : FORMS[form](t, marginal);
}
