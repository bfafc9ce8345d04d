import * as tf from '@tensorflow/tfjs-core';

import { ThalwegError } from '@thalweg/core';
import { requireNoOtherOptions, requireOneOf, requirePositiveCount } from '@thalweg/core/internal';
import { canFuse, TREE_FILTER_KERNELS, type TreeFilterAttrs } from '@thalweg/engine/internal';

import { describe } from '../gradients/describe.js';
import { runKernel } from '../gradients/rules/rule.js';
import { scoped, tapeState } from '../gradients/tape.js';
import { isTensor } from '../tree.js';
import { solveTree } from './tree.js';

/** Each has a value for every node. */
export interface TreeFilter {
  readonly now: tf.Tensor;
  readonly before: tf.Tensor;
  readonly feedback: tf.Tensor;
  /** y at time 0. */
  readonly initial: tf.Tensor;
}

export interface FilterTreeOptions {
  /** For how many steps each column of the sources lasts. Default 1. */
  hold?: number;
  /** Whether a column of the result sums y at the `end` of each of those steps, or at its `start`. Default `end`. */
  at?: 'start' | 'end';
}

export interface FilterTreeResult {
  /** Shaped like the sources. */
  readonly sums: tf.Tensor;
  /** y after the last step. */
  readonly last: tf.Tensor;
}

type Run = (
  parents: tf.Tensor,
  filter: TreeFilter,
  sources: tf.Tensor,
  attrs: TreeFilterAttrs,
) => FilterTreeResult;

/** The kernel holds about this many steps of every node at once. */
const PIECE_STEPS = 256;
/** Of those values, in all. */
const MOST_HELD = 2 ** 28;

const definition: Run = (parents, { now, before, feedback, initial }, sources, { hold, lead }) => {
  let [x, y] = [solveTree(parents, tf.zerosLike(initial), initial), initial];
  const sums = tf.unstack(sources, 1).map((source) => {
    let sum = tf.zerosLike(source);
    for (let step = 0; step < hold; step++) {
      [x, y, sum] = tf.tidy(() => {
        const known = tf.addN([tf.mul(before, x), tf.mul(feedback, y), source]);
        const received = solveTree(parents, now, known);
        const next = tf.add(tf.mul(now, received), known);
        return [received, next, tf.add(sum, lead ? next : y)];
      });
    }
    return sum;
  });
  return { sums: tf.stack(sums, 1), last: y };
};

const inPieces: Run = (parents, { now, before, feedback, initial }, sources, attrs) => {
  const columns = sources.shape[1] as number;
  const most = Math.max(1, Math.floor(Math.min(PIECE_STEPS, MOST_HELD / parents.size) / attrs.hold));
  const widths = Array.from({ length: Math.ceil(columns / most) }, (_, i) =>
    Math.min(most, columns - i * most),
  );
  const taps = tf.stack([now, before, feedback], 1);
  let last = tf.expandDims(initial, 1);
  const pieces = tf.split(sources, widths, 1).map((piece, i) => {
    const signals = tf.concat([piece, last], 1);
    const parts = tf.split(
      runKernel(TREE_FILTER_KERNELS.forward, { parents, taps, signals }, attrs),
      [widths[i], 1],
      1,
    );
    last = parts[1];
    return parts[0];
  });
  return { sums: tf.concat(pieces, 1), last: tf.squeeze(last, [1]) };
};

/**
 * Runs a linear filter at each node of a forest, on the sum x of its children's outputs y:
 *
 *   y[t] = now · x[t] + before · x[t − 1] + feedback · y[t − 1] + source[t].
 *
 * `sources` is `[nodes, columns]`, and `parents` is as for {@link solveTree}. By definition each step is one such solve.
 * The engine takes all the steps of a node together instead, and has a kernel for the first derivatives too.
 */
export function filterTree(
  parents: tf.Tensor,
  filter: TreeFilter,
  sources: tf.Tensor,
  { hold = 1, at = 'end', ...rest }: FilterTreeOptions = {},
): FilterTreeResult {
  requireNoOtherOptions('filterTree', rest);
  requirePositiveCount('filterTree', { hold });
  requireOneOf(['start', 'end'])('filterTree', { at });
  const given = [parents, filter?.now, filter?.before, filter?.feedback, filter?.initial, sources];
  const fits = (x: unknown): boolean =>
    isTensor(x) &&
    x.dtype === (x === parents ? 'int32' : 'float32') &&
    x.rank === (x === sources ? 2 : 1) &&
    x.shape[0] === parents.size &&
    x.size > 0;
  if (!given.every(fits)) {
    throw new ThalwegError(
      'filterTree: expected int32 parents, four float32 vectors and a matrix of sources, each with an entry or row ' +
        `for every node. Got ${given.map(describe).join(', ')}.`,
    );
  }
  if (parents.size * hold > MOST_HELD) {
    throw new ThalwegError(
      `filterTree: ${parents.size} nodes for ${hold} steps a column are more than the limit of ${MOST_HELD} values. Take fewer steps.`,
    );
  }
  const run = canFuse() && tapeState().gradientDepth < 2 ? inPieces : definition;
  return scoped(() => run(parents, filter, sources, { hold, lead: Number(at === 'end') }));
}
