import * as tf from '@tensorflow/tfjs-core';
import { byParts, partsOf, reshapeTo } from './arrays.js';
import { linear, type Rules, rule } from './rule.js';

function lastLength(shape: readonly number[]): number {
  return shape[shape.length - 1];
}

/** The gradient of a real loss L at z = x + iy is ∂L/∂x + i ∂L/∂y, so a linear map pulls back by its conjugate transpose. */
export const COMPLEX_RULES: Rules = {
  Complex: rule([], (dz: tf.Tensor) => ({ real: () => partsOf(dz)[0], imag: () => partsOf(dz)[1] })),
  Real: linear((dy: tf.Tensor, shape) => tf.complex(reshapeTo(dy, shape), tf.zeros(shape)), 'input'),
  Imag: linear((dy: tf.Tensor, shape) => tf.complex(tf.zeros(shape), reshapeTo(dy, shape)), 'input'),

  /** dz = dy z / |z|, which is 0 at 0. */
  ComplexAbs: rule(['x'], (dy: tf.Tensor, [z]) => ({
    x: () => {
      const modulus = tf.abs(z);
      const factor = tf.div(dy, tf.add(modulus, tf.cast(tf.equal(modulus, 0), 'float32')));
      return byParts(z, (part) => tf.mul(part, factor));
    },
  })),

  /** Fᴴ = n F⁻¹. */
  FFT: linear(
    (dy: tf.Tensor, shape) => byParts(tf.ifft(dy), (part) => tf.mul(part, lastLength(shape))),
    'input',
  ),
  IFFT: linear(
    (dy: tf.Tensor, shape) => byParts(tf.fft(dy), (part) => tf.div(part, lastLength(shape))),
    'input',
  ),
};
