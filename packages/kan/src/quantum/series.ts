// Real Fourier series with `terms` terms, whose frequencies are spaced by 1 and centred on 0: whole numbers for an odd
// count, and halves for an even one. Such a series is fixed by its values at `terms` evenly spaced angles.
import * as tf from '@tensorflow/tfjs-core';

function frequencies(terms: number): number[] {
  return Array.from({ length: terms }, (_, k) => k - (terms - 1) / 2);
}

export function sampleAngles(terms: number): number[] {
  return frequencies(terms).map((k) => (2 * Math.PI * k) / terms);
}

/** cos ωu + sin ωu for each frequency ω, from `[inputs, n]` to `[inputs, terms, n]`. This is Hartley's real basis. */
export function harmonics(u: tf.Tensor, terms: number): tf.Tensor {
  const phases = tf.mul(tf.expandDims(u, 1), tf.tensor(frequencies(terms), [terms, 1]));
  return tf.add(tf.cos(phases), tf.sin(phases));
}

/** The weights of the harmonics, from the values at the sample angles. Both are `[terms, inputs, outputs]`. */
export function seriesCoefficients(samples: tf.Tensor): tf.Tensor {
  const [terms] = samples.shape;
  const transform = frequencies(terms).map((frequency) =>
    sampleAngles(terms).map((u) => (Math.cos(frequency * u) + Math.sin(frequency * u)) / terms),
  );
  return tf.reshape(tf.matMul(transform, tf.reshape(samples, [terms, -1])), samples.shape);
}
