// Vectors in space, with a tensor for each coordinate, so that no kernel runs along an axis of three.
import * as tf from '@tensorflow/tfjs-core';

export type Vectors = readonly tf.Tensor[];

/** Keeps the gradient of a length finite at 0. It is far below float32's precision at any real distance. */
const TINY = 1e-16;

export function dot(a: Vectors, b: Vectors): tf.Tensor {
  return a.map((part, axis) => tf.mul(part, b[axis])).reduce((sum, term) => tf.add(sum, term));
}

export function cross(a: Vectors, b: Vectors): Vectors {
  return [1, 2, 0].map((i) => tf.sub(tf.mul(a[i], b[(i + 1) % 3]), tf.mul(a[(i + 1) % 3], b[i])));
}

/** √(x + a trace), for a sum of squares. */
export function root(squares: tf.Tensor): tf.Tensor {
  return tf.sqrt(tf.add(squares, TINY));
}

export function norm(a: Vectors): tf.Tensor {
  return root(dot(a, a));
}

export function unit(a: Vectors): Vectors {
  const length = norm(a);
  return a.map((part) => tf.div(part, length));
}

/** atan2, with the value 0 and a finite gradient at the origin. */
export function angleOf(sine: tf.Tensor, cosine: tf.Tensor): tf.Tensor {
  return tf.atan2(sine, tf.where(tf.greater(tf.add(tf.square(sine), tf.square(cosine)), TINY), cosine, 1));
}

/** `[n, residues, k]` as `[n, residues, (2 reach + 1) k]`: the values from residue i − reach to i + reach, or zeros. */
export function withNeighbours(x: tf.Tensor, reach: number): tf.Tensor {
  const padded = tf.pad(x, [
    [0, 0],
    [reach, reach],
    [0, 0],
  ]);
  return tf.concat(
    Array.from({ length: 2 * reach + 1 }, (_, start) => tf.slice(padded, [0, start, 0], x.shape)),
    2,
  );
}

/** A constant matrix. */
export function matrixOf(rows: number, columns: number, entry: (i: number, j: number) => number): tf.Tensor {
  const values = new Float32Array(rows * columns).map((_, at) =>
    entry(Math.floor(at / columns), at % columns),
  );
  return tf.tensor2d(values, [rows, columns]);
}

/** The product of the last axis of x and a matrix. */
export function combine(x: tf.Tensor, matrix: tf.Tensor): tf.Tensor {
  const [inputs, outputs] = matrix.shape as [number, number];
  return tf.reshape(tf.matMul(tf.reshape(x, [-1, inputs]), matrix), x.shape.with(-1, outputs));
}

/** j − i for residues i and j, as `[residues, residues]`. */
export function separations(residues: number): tf.Tensor {
  const places = tf.range(0, residues);
  return tf.sub(places, tf.expandDims(places, 1));
}

/** The distance between each two points of `[n, points]`, as `[n, points, points]`. */
export function pairDistances(points: Vectors): tf.Tensor {
  return norm(points.map((part) => tf.sub(tf.expandDims(part, 1), tf.expandDims(part, 2))));
}

/** 1 where both points of `[n, points]` count. */
export function pairMask(mask: tf.Tensor): tf.Tensor {
  return tf.mul(tf.expandDims(mask, 1), tf.expandDims(mask, 2));
}
