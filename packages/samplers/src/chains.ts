// Arithmetic on batches of chains, `[chains, ...event]`, for any shape of event.
import * as tf from '@tensorflow/tfjs-core';
import { type Energy, ThalwegError } from '@thalweg/core';
import { flatten, valueAndGrad } from '@thalweg/tensor';
import { checkedEnergy, describeValue } from '@thalweg/tensor/internal';

export function requirePosition(caller: string, position: tf.Tensor): void {
  if (position instanceof tf.Tensor && position.dtype === 'float32' && position.rank > 0) return;
  throw new ThalwegError(
    `${caller}: expected a float32 tensor with one row for each chain, got ${describeValue(position)}.`,
  );
}

/** The axes of one chain's position. */
export function eventAxes(x: tf.Tensor): number[] {
  return [...x.shape.keys()].slice(1);
}

/** The number of coordinates of one chain. */
export function dimensionOf(x: tf.Tensor): number {
  return tf.util.sizeFromShape(x.shape.slice(1));
}

/** As `[chains, dimension]`. */
export function asRows(x: tf.Tensor): tf.Tensor {
  return tf.reshape(x, [x.shape[0], dimensionOf(x)]);
}

/** a·b for each chain. */
export function dot(a: tf.Tensor, b: tf.Tensor): tf.Tensor {
  return tf.sum(tf.mul(a, b), eventAxes(a));
}

/** A place, with the energy and its gradient there. */
export type Point = Readonly<Record<'position' | 'energy' | 'gradient', tf.Tensor>>;

export function pointsOf(caller: string, energy: Energy): (position: tf.Tensor) => Point {
  const evaluate = valueAndGrad(checkedEnergy(caller, energy));
  return (position) => {
    const { value, grad } = evaluate(position);
    return { position, energy: value, gradient: grad };
  };
}

/** Only the fields of a point. */
export function pointOf({ position, energy, gradient }: Point): Point {
  return { position, energy, gradient };
}

/** For each chain, its row of `a` if `mask` holds, and else its row of `b`. */
export function whereChains(mask: tf.Tensor, a: tf.Tensor, b: tf.Tensor): tf.Tensor {
  const column = tf.reshape(
    mask,
    a.shape.map((length, axis) => (axis === 0 ? length : 1)),
  );
  return a.size > 0 ? tf.where(column, a, b) : tf.clone(a);
}

/** {@link whereChains} for each tensor of two trees of one form. */
export function choose<Tree>(mask: tf.Tensor, a: Tree, b: Tree): Tree {
  const [{ leaves, rebuild }, others] = [flatten(a), flatten(b).leaves];
  return rebuild(leaves.map((leaf, i) => whereChains(mask, leaf, others[i])));
}

/** A count of steps, as an int32 scalar: a copy of `earlier`, or 0. */
export function counter(earlier?: tf.Tensor): tf.Tensor {
  return earlier ? tf.clone(earlier) : tf.scalar(0, 'int32');
}

export function increment(count: tf.Tensor): tf.Tensor {
  return tf.add(count, tf.scalar(1, 'int32'));
}

/** An `earlier` state's momentum if it is of these chains, and else zeros. */
export function carriedMomentum(position: tf.Tensor, earlier?: tf.Tensor): tf.Tensor {
  return earlier && tf.util.arraysEqual(earlier.shape, position.shape) ? earlier : tf.zerosLike(position);
}
