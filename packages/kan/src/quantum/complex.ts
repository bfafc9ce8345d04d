// Arithmetic on numbers and tensors alike. Numbers are folded at once, so the zeros and ones of a gate cost nothing.
import * as tf from '@tensorflow/tfjs-core';

/** A number, or a float32 tensor of them. Tensors broadcast against each other. */
export type Real = number | tf.Tensor;

/** A complex number, or a tensor of them. */
export interface Complex {
  readonly re: Real;
  readonly im: Real;
}

export function complex(re: Real, im: Real = 0): Complex {
  return { re, im };
}

function unary(onNumber: (x: number) => number, onTensor: (x: tf.Tensor) => tf.Tensor): (x: Real) => Real {
  return (x) => (typeof x === 'number' ? onNumber(x) : onTensor(x));
}

export const cos = unary(Math.cos, (x) => tf.cos(x));
export const sin = unary(Math.sin, (x) => tf.sin(x));
export const sqrt = unary(Math.sqrt, (x) => tf.sqrt(x));
export const square = unary(
  (x) => x * x,
  (x) => tf.square(x),
);
export const neg = unary(
  (x) => 0 - x,
  (x) => tf.neg(x),
);

/** acos x, with x held to [−1, 1]. The slope is 0 at the ends and beyond, where it would be infinite or undefined. */
export const saturatingAcos = unary(
  (x) => Math.acos(Math.min(1, Math.max(-1, x))),
  (x) => {
    const isSaturated = tf.greaterEqual(tf.abs(x), 1);
    const end = tf.mul(tf.cast(tf.less(x, 0), 'float32'), Math.PI);
    return tf.where(isSaturated, end, tf.acos(tf.where(isSaturated, tf.zerosLike(x), x)));
  },
);

export function add(a: Real, b: Real): Real {
  if (typeof a === 'number' && typeof b === 'number') return a + b;
  if (a === 0) return b;
  return b === 0 ? a : tf.add(a, b);
}

export function sub(a: Real, b: Real): Real {
  if (typeof a === 'number' && typeof b === 'number') return a - b;
  if (a === 0) return neg(b);
  return b === 0 ? a : tf.sub(a, b);
}

export function mul(a: Real, b: Real): Real {
  if (typeof a === 'number' && typeof b === 'number') return a * b;
  if (a === 0 || b === 0) return 0;
  if (a === 1) return b;
  return b === 1 ? a : tf.mul(a, b);
}

export function plus(a: Complex, b: Complex): Complex {
  return complex(add(a.re, b.re), add(a.im, b.im));
}

export function times(a: Complex, b: Complex): Complex {
  return complex(sub(mul(a.re, b.re), mul(a.im, b.im)), add(mul(a.re, b.im), mul(a.im, b.re)));
}

export function squaredModulus({ re, im }: Complex): Real {
  return add(square(re), square(im));
}
