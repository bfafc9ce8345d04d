// Energies in plain tfjs ops, which our side and stock tfjs both run.
import * as tf from '@tensorflow/tfjs-core';
import { type Arrays, normalArray } from './arrays.js';

export type Tensors = Readonly<Record<string, tf.Tensor>>;
export type Energy = (x: tf.Tensor) => tf.Tensor;

/** E(x) = h Σ (xᵢ² − 1)². */
export function doubleWell(height: number): Energy {
  return (x) => tf.mul(height, tf.sum(tf.square(tf.sub(tf.square(x), 1)), -1));
}

/** `weight0`, `bias0` and so on. The weights have variance 2/inputs, so that the gradient matters beside the noise. */
export function mlpWeights(widths: readonly number[]): Arrays {
  return Object.fromEntries(
    widths.slice(1).flatMap((outputs, i) => [
      [`weight${i}`, normalArray(100 + i, [widths[i], outputs], Math.sqrt(2 / widths[i]))],
      [`bias${i}`, normalArray(200 + i, [outputs], 0.1)],
    ]),
  );
}

/** Linear layers with SiLU between them. */
export function mlp(weights: Tensors): Energy {
  return (x) => {
    let h = x;
    for (let i = 0; `weight${i}` in weights; i++) {
      if (i > 0) h = tf.mul(h, tf.sigmoid(h));
      h = tf.add(tf.matMul(h, weights[`weight${i}`]), weights[`bias${i}`]);
    }
    return tf.reshape(h, [x.shape[0]]);
  };
}
