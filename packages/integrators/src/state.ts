import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { flatten } from '@thalweg/tensor';
import { describeValue } from '@thalweg/tensor/internal';

/** A state as the list of its tensors. */
export type Leaves = readonly tf.Tensor[];

/** A function of a scalar time and a state. */
export type FlatField = (t: tf.Tensor, y: Leaves) => Leaves;

/** How a caller's state is nested. */
export interface Layout<State> {
  readonly leaves: Leaves;
  rebuild(leaves: Leaves): State;
  /** The tensors of something that `name` returned, which must be nested and shaped like the state. */
  match(name: string, returned: unknown, options?: { broadcasts: boolean }): Leaves;
}

function outline(tree: unknown): string {
  if (Array.isArray(tree))
    return `[${tree.slice(0, 8).map(outline).join('; ')}${tree.length > 8 ? '; …' : ''}]`;
  if (tree?.constructor !== Object) return describeValue(tree);
  const fields = Object.entries(tree as object).map(([name, value]) => `${name}: ${outline(value)}`);
  return `{ ${fields.join('; ')} }`;
}

function holdsOnlyFloats(tree: unknown): boolean {
  if (tree instanceof tf.Tensor) return tree.dtype === 'float32';
  return (
    (Array.isArray(tree) || tree?.constructor === Object) &&
    Object.values(tree as object).every(holdsOnlyFloats)
  );
}

function broadcastsTo(from: readonly number[], to: readonly number[]): boolean {
  const extra = to.length - from.length;
  return extra >= 0 && from.every((size, axis) => size === 1 || size === to[axis + extra]);
}

export function layoutOf<State>(caller: string, y0: State): Layout<State> {
  if (!holdsOnlyFloats(y0) || flatten(y0).leaves.length === 0) {
    throw new ThalwegError(
      `${caller}: y0 must be a float32 tensor, or arrays and records of them, got ${outline(y0)}. ` +
        'Make it with tf.tensor or tf.cast, and pass anything else by closure.',
    );
  }
  const { leaves, signature, rebuild } = flatten(y0);
  const match: Layout<State>['match'] = (name, returned, options) => {
    const fits = options?.broadcasts ? broadcastsTo : tf.util.arraysEqual;
    const got = flatten(returned);
    const isLike = ({ dtype, shape }: tf.Tensor, i: number): boolean =>
      dtype === 'float32' && fits(shape, leaves[i].shape);
    if (got.signature === signature && got.leaves.every(isLike)) return got.leaves;
    throw new ThalwegError(
      `${caller}: ${name} must return ${outline(y0)}, like y0${options?.broadcasts ? ', or what broadcasts to it' : ''}, ` +
        `got ${outline(returned)}. It is called with the time first, and then the state.`,
    );
  };
  return { leaves, rebuild, match };
}

/** Σ wᵢkᵢ, without the terms of weight 0. At least one weight is not 0. */
export function weightedSum(weights: readonly number[], terms: readonly Leaves[]): Leaves {
  return terms[0].map((_, leaf) =>
    weights
      .flatMap((weight, i) =>
        weight === 0 ? [] : [weight === 1 ? terms[i][leaf] : tf.mul(weight, terms[i][leaf])],
      )
      .reduce((total, term) => tf.add(total, term)),
  );
}

/** y + h k. */
export function moved(y: Leaves, h: tf.Tensor, k: Leaves): Leaves {
  return y.map((leaf, i) => tf.add(leaf, tf.mul(h, k[i])));
}

export function choose(condition: tf.Tensor, a: Leaves, b: Leaves): Leaves {
  return a.map((leaf, i) => tf.where(condition, leaf, b[i]));
}

/** Σ a b over all entries. */
export function dot(a: Leaves, b: Leaves): tf.Tensor {
  return a.map((leaf, i) => tf.sum(tf.mul(leaf, b[i]))).reduce((total, term) => tf.add(total, term));
}

export function rootMeanSquare(y: Leaves): tf.Tensor {
  const size = y.reduce((total, leaf) => total + leaf.size, 0);
  return tf.sqrt(tf.div(dot(y, y), Math.max(size, 1)));
}

export function allFinite(y: Leaves): tf.Tensor {
  // x − x is 0 for a finite x and NaN for any other.
  const zeros = y.map((leaf) => tf.sum(tf.sub(leaf, leaf)));
  return tf.equal(
    zeros.reduce((total, term) => tf.add(total, term)),
    0,
  );
}
