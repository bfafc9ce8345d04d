import * as tf from '@tensorflow/tfjs-core';
import { type Energy, type Key, ThalwegError } from '@thalweg/core';
import { grad, hessianVectorProduct, isTracing, jacobian, normal, withoutGradient } from '@thalweg/tensor';
import { flatRows } from '@thalweg/tensor/internal';

/** Up to this many directions share one forward pass, and each adds a backward pass to the plan. */
const MOST_SHARED = 8;

/** The most numbers in the directions of one batch. The activations of a network are many times that. */
const MOST_NUMBERS = 2 ** 26;

export interface Derivatives {
  /** ∇E: `[n, d]`. */
  readonly gradient: tf.Tensor;
  /** vᵀ H v for each direction: `[n, k]`. */
  readonly curvatures: tf.Tensor;
}

/** The shape, `[n, k, d]`, of `count` directions for each row. It refuses too many. */
export function directionShape(caller: string, batch: tf.Tensor, count: number, remedy: string): number[] {
  const shape = [batch.shape[0], count, batch.size / batch.shape[0]];
  if (batch.size * count <= MOST_NUMBERS) return shape;
  throw new ThalwegError(
    `${caller}: rows × directions × dimensions can be at most ${MOST_NUMBERS}, got ${shape.join(' × ')}. ${remedy}`,
  );
}

/** v · ∇E for each of `[n, k, d]` directions. */
export function slopesAlong(directions: tf.Tensor, gradient: tf.Tensor): tf.Tensor {
  return tf.sum(tf.mul(directions, tf.expandDims(gradient, 1)), -1);
}

/** The first and second derivatives of an energy, the second along `[n, k, d]` directions. H is never formed. */
export function derivativesAlong(energy: Energy, batch: tf.Tensor, directions: tf.Tensor): Derivatives {
  const [rows, count, width] = directions.shape;
  const flat: Energy = (x) => energy(tf.reshape(x, batch.shape.with(0, x.shape[0])));
  const x = flatRows(batch);
  const curvaturesOf = (products: tf.Tensor): tf.Tensor =>
    tf.sum(tf.mul(directions, tf.reshape(products, directions.shape)), -1);

  if (count <= MOST_SHARED) {
    const gradient = grad(flat);
    const products = jacobian((at) => slopesAlong(directions, gradient(at)))(x);
    return { gradient: gradient(x), curvatures: curvaturesOf(products) };
  }
  // A copy of each row for each direction costs more arithmetic, but the plan does not grow with the count.
  const copies = tf.reshape(tf.tile(x, [1, count]), [rows * count, width]);
  const products = hessianVectorProduct(flat)(copies, tf.reshape(directions, copies.shape));
  return { gradient: grad(flat)(x), curvatures: curvaturesOf(products) };
}

/** Refuses an energy with slopes but no curvature on the batch, such as a ReLU network. The loss would flatten it. */
export function requireCurvature(caller: string, energy: Energy, key: Key, batch: tf.Tensor): void {
  if (isTracing()) return;
  const isZero = (x: tf.Tensor): boolean => x.dataSync().every((value) => value === 0);
  const isLinear = withoutGradient(
    () =>
      isZero(hessianVectorProduct(energy)(batch, normal(key, batch.shape))) && !isZero(grad(energy)(batch)),
  );
  if (!isLinear) return;
  throw new ThalwegError(
    `${caller}: the energy needs second derivatives, and its Hessian is zero on the whole first batch, as a ReLU ` +
      "network's is. Use a smooth activation such as silu, or denoisingScoreMatching.",
  );
}
