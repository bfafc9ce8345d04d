import * as tf from '@tensorflow/tfjs-core';
import { runKernel } from './rule.js';

/** The product of `shape[from]` up to, but without, `shape[to]`. */
export function sizeOf(shape: readonly number[], from = 0, to = shape.length): number {
  return tf.util.sizeFromShape(shape.slice(from, to));
}

/** Counts a negative axis from the end. */
export function wrapAxis(axis: number, rank: number): number {
  return axis < 0 ? axis + rank : axis;
}

export function reshapeTo(x: tf.Tensor, shape: number[]): tf.Tensor {
  return tf.util.arraysEqual(x.shape, shape) ? x : byParts(x, (part) => tf.reshape(part, shape));
}

/** On the cpu backend the parts of a complex tensor take the shape of its latest reshaping, so theirs is restored. */
export function partsOf(z: tf.Tensor): tf.Tensor[] {
  return [tf.real(z), tf.imag(z)].map((part) => reshapeTo(part, z.shape));
}

/** Applies a real linear map to `x`, or to both its parts if it is complex, which few kernels accept. */
export function byParts(x: tf.Tensor, map: (part: tf.Tensor) => tf.Tensor): tf.Tensor {
  if (x.dtype !== 'complex64') return map(x);
  const [real, imaginary] = partsOf(x);
  return tf.complex(map(real), map(imaginary));
}

export function conjugate(x: tf.Tensor): tf.Tensor {
  if (x.dtype !== 'complex64') return x;
  const [real, imaginary] = partsOf(x);
  return tf.complex(real, tf.neg(imaginary));
}

/** Repeats the axes of length 1 to fill `shape`, which has the same rank. */
export function repeatTo(x: tf.Tensor, shape: number[]): tf.Tensor {
  const repeats = shape.map((length, axis) => length / x.shape[axis]);
  return repeats.every((count) => count === 1) ? x : tf.tile(x, repeats);
}

/** The adjoint of broadcasting from `shape`: sums over the axes that were added or repeated. */
export function sumTo(x: tf.Tensor, shape: number[]): tf.Tensor {
  const added = x.rank - shape.length;
  const axes = [...x.shape.keys()].filter((axis) => x.shape[axis] !== (shape[axis - added] ?? 1));
  return reshapeTo(axes.length > 0 ? byParts(x, (part) => tf.sum(part, axes)) : x, shape);
}

/** `tf.where` for three tensors of one shape. */
export function select(condition: tf.Tensor, t: tf.Tensor, e: tf.Tensor): tf.Tensor {
  return runKernel(tf.Select, { condition, t, e });
}

/** `x` where `mask` holds and 0 elsewhere, even if `x` is infinite there. */
export function keepWhere(mask: tf.Tensor, x: tf.Tensor): tf.Tensor {
  return select(mask, x, tf.zerosLike(x));
}

/** 0 where `mask` holds and `x` elsewhere. */
export function dropWhere(mask: tf.Tensor, x: tf.Tensor): tf.Tensor {
  return select(mask, tf.zerosLike(x), x);
}

export function padAxis(x: tf.Tensor, axis: number, padding: [number, number], value = 0): tf.Tensor {
  const paddings = x.shape.map((_, other): [number, number] => (other === axis ? padding : [0, 0]));
  return tf.pad(x, paddings, value);
}

export function sliceAxis(x: tf.Tensor, axis: number, start: number, length: number): tf.Tensor {
  return tf.slice(x, x.shape.map(() => 0).with(axis, start), x.shape.with(axis, length));
}

/** Puts `steps[axis] − 1` zeros between neighbours along each axis: the adjoint of taking every step-th entry. */
export function spread(x: tf.Tensor, steps: readonly number[]): tf.Tensor {
  return steps.reduce((y, step, axis) => {
    const { shape } = y;
    if (step === 1 || shape[axis] === 1) return y;
    const column = tf.reshape(y, [sizeOf(shape, 0, axis + 1), 1, sizeOf(shape, axis + 1)]);
    const spaced = tf.reshape(padAxis(column, 1, [0, step - 1]), shape.with(axis, shape[axis] * step));
    return sliceAxis(spaced, axis, 0, (shape[axis] - 1) * step + 1);
  }, x);
}
