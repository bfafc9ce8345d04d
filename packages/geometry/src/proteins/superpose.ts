// The best rigid fit of one backbone to another, by Horn's quaternion method.
import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { withoutGradient } from '@thalweg/tensor';
import { describeValue } from '@thalweg/tensor/internal';
import { type Atoms, atomsOf, rowMeans } from './atoms.js';
import { combine, matrixOf, root } from './vectors.js';

/** The rotation of a unit quaternion (w, x, y, z), row by row. Each entry is a sum of these products. */
const ROTATION = [
  ['+ww +xx -yy -zz', '+xy +yx -wz -zw', '+xz +zx +wy +yw'],
  ['+xy +yx +wz +zw', '+ww -xx +yy -zz', '+yz +zy -wx -xw'],
  ['+xz +zx -wy -yw', '+yz +zy +wx +xw', '+ww -xx -yy +zz'],
].flat();

function coefficient(entry: number, product: number): number {
  const name = 'wxyz'[product >> 2] + 'wxyz'[product & 3];
  return Number(ROTATION[entry].includes(`+${name}`)) - Number(ROTATION[entry].includes(`-${name}`));
}

/** The power 2²⁴ separates any two eigenvalues that float32 can tell apart. */
const SQUARINGS = 24;

function squaredSum(matrices: tf.Tensor): tf.Tensor {
  return tf.sum(tf.square(matrices), [1, 2], true);
}

/**
 * The rotation R with the largest Σ Rᵢⱼ Hᵢⱼ. That sum is qᵀKq in R's quaternion, so q is K's leading eigenvector, and
 * any column of a high power of K + |K| I is along it. A quaternion cannot stand for a reflection.
 */
function bestRotations(covariances: tf.Tensor): tf.Tensor {
  const form = matrixOf(9, 16, coefficient);
  const identity = matrixOf(4, 4, (i, j) => Number(i === j));
  const horn = tf.reshape(combine(tf.reshape(covariances, [-1, 9]), form), [-1, 4, 4]);
  let power = tf.add(tf.div(horn, root(squaredSum(horn))), identity);
  for (let i = 0; i < SQUARINGS; i++) power = tf.div(tf.matMul(power, power), squaredSum(power));
  const largest = withoutGradient(() => {
    const index = tf.expandDims(tf.argMax(tf.sum(tf.mul(power, identity), 2), 1), 1);
    return tf.expandDims(tf.cast(tf.equal(index, tf.range(0, 4, 1, 'int32')), 'float32'), 2);
  });
  const q = tf.matMul(power, largest);
  const products = tf.div(tf.matMul(q, q, false, true), squaredSum(q));
  return tf.reshape(combine(tf.reshape(products, [-1, 16]), tf.transpose(form)), [-1, 3, 3]);
}

/** `moving` after the rotation and shift that bring the atoms of the mask closest to `fixed`. */
function fitted(moving: tf.Tensor, atoms: Atoms, fixed: tf.Tensor): tf.Tensor {
  const points = (x: tf.Tensor): tf.Tensor => tf.reshape(x, [x.shape[0], -1, 3]);
  const weights = tf.reshape(atoms.mask, [moving.shape[0], -1, 1]);
  const count = tf.maximum(tf.sum(weights, 1, true), 1);
  const [from, to] = [atoms.positions, fixed].map(points);
  const [start, end] = [from, to].map((x) => tf.div(tf.sum(x, 1, true), count));
  const covariances = tf.div(tf.matMul(tf.mul(tf.sub(to, end), weights), tf.sub(from, start), true), count);
  const turned = tf.matMul(tf.sub(points(moving), start), bestRotations(covariances), false, true);
  return tf.reshape(tf.add(turned, end), moving.shape);
}

/** The other backbones of a comparison, under the mask of the first. */
export function partnerOf(caller: string, atoms: Atoms, other: tf.Tensor | undefined): Atoms {
  const { shape } = atoms.positions;
  if (other instanceof tf.Tensor && tf.util.arraysEqual(other.shape, shape))
    return atomsOf(caller, other, atoms.mask);
  throw new ThalwegError(
    `${caller}: the target must be [${shape.join(', ')}] like the positions, got ${describeValue(other)}.`,
  );
}

export function deviationsOf(atoms: Atoms, target: Atoms): tf.Tensor {
  const errors = tf.sub(fitted(atoms.positions, atoms, target.positions), target.positions);
  return root(rowMeans(tf.sum(tf.square(errors), 3), atoms.mask));
}

/** Turns and shifts each backbone, never mirrors it, so that the atoms of the mask lie closest to the target's. */
export function superpose(positions: tf.Tensor, target: tf.Tensor, mask?: tf.Tensor): tf.Tensor {
  return tf.tidy(() => {
    const atoms = atomsOf('superpose', positions, mask);
    return fitted(positions, atoms, partnerOf('superpose', atoms, target).positions);
  });
}

/** √(mean |Rxᵢ + t − yᵢ|²) over the atoms of the mask, at the best rotation R and shift t. Gives `[n]`. */
export function rmsd(positions: tf.Tensor, target: tf.Tensor, mask?: tf.Tensor): tf.Tensor {
  return tf.tidy(() => {
    const atoms = atomsOf('rmsd', positions, mask);
    return deviationsOf(atoms, partnerOf('rmsd', atoms, target));
  });
}
