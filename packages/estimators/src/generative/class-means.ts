import * as tf from '@tensorflow/tfjs-core';
import type { Conditioning } from '@thalweg/core';
import type { Learner, Space } from './family.js';

/** Added to each deviation in quadrature, so that a pixel that never varies is not blown up. */
const LEAST_DEVIATION = 0.1;

/**
 * A learner of images, from one of u = (x − μ(c)) / σ(c), where μ and σ are each pixel's mean and deviation in the
 * class c. Its network then starts with the outline of each class. Unless `isScaled`, σ is 1. A table's numbers are
 * whitened already, and its learner is given back.
 */
export function aboutClassMeans(
  inner: Required<Omit<Learner, 'validation'>>,
  { shape, pixels }: Space,
  isScaled: boolean,
): Learner {
  if (!pixels) return inner;
  const size = tf.util.sizeFromShape([...shape]);
  const deviations = pixels.deviations.map((deviation) => Math.hypot(deviation, LEAST_DEVIATION));
  const pick = (values: Float32Array, known: Conditioning | undefined): tf.Tensor => {
    const all = tf.tensor(values, [values.length / size, ...shape]);
    return known?.condition ? tf.gather(all, known.condition) : all;
  };
  const scaleOf = (known: Conditioning | undefined): tf.Tensor | number =>
    isScaled ? pick(deviations, known) : 1;
  const standardize = (x: tf.Tensor, known: Conditioning | undefined): tf.Tensor =>
    tf.div(tf.sub(x, pick(pixels.means, known)), scaleOf(known));
  return {
    model: inner.model,
    terms: (key, x, known) => inner.terms(key, standardize(x, known), known),
    draw: (key, count, known, options) =>
      tf.add(tf.mul(inner.draw(key, count, known, options), scaleOf(known)), pick(pixels.means, known)),
    logDensity: (x, known) =>
      tf.sub(
        inner.logDensity(standardize(x, known), known),
        isScaled ? tf.sum(tf.log(scaleOf(known)), [1, 2, 3]) : 0,
      ),
  };
}
