import * as tf from '@tensorflow/tfjs-core';

import { ThalwegError } from '@thalweg/core';
import { requireBoolean, requireNoOtherOptions } from '@thalweg/core/internal';
import { canFuse, TREE_KERNEL } from '@thalweg/engine/internal';

import { describe } from '../gradients/describe.js';
import { runKernel } from '../gradients/rules/rule.js';
import { isTensor } from '../tree.js';

export interface SolveTreeOptions {
  /** Whether values pass from each parent to its children instead. Default false. */
  transpose?: boolean;
}

/**
 * (I − M)⁻¹ = (I + M)(I + M²)(I + M⁴)…, where each power of M still has one entry for each node, so this takes
 * log₂ n rounds. One more node, which holds 0, stands for the parent of every root.
 */
function definition(parents: tf.Tensor, gains: tf.Tensor, sources: tf.Tensor, transpose: boolean): tf.Tensor {
  const nodes = parents.size;
  const beyond = tf.scalar(nodes, 'int32');
  const isParent = tf.logicalAnd(
    tf.greater(parents, tf.range(0, nodes, 1, 'int32')),
    tf.less(parents, beyond),
  );
  let ancestors = tf.concat([tf.where(isParent, parents, beyond), tf.reshape(beyond, [1])]);
  const pass = (values: tf.Tensor): tf.Tensor =>
    transpose ? tf.gather(values, ancestors) : tf.scatterND(tf.expandDims(ancestors, 1), values, [nodes + 1]);
  let weights = tf.pad(gains, [[0, 1]]);
  if (transpose) weights = pass(weights);
  let x = pass(tf.pad(sources, [[0, 1]]));
  for (let span = 1; span < nodes; span *= 2) {
    x = tf.add(x, transpose ? tf.mul(weights, pass(x)) : pass(tf.mul(weights, x)));
    weights = tf.mul(weights, tf.gather(weights, ancestors));
    ancestors = tf.gather(ancestors, ancestors);
  }
  return tf.slice(x, 0, nodes);
}

/**
 * What each node of a forest receives, if every node passes `gain · received + source` to its parent. With
 * N[parent, child] = 1, it solves the sparse triangular system x = N (gains · x + sources), on the engine in one pass.
 *
 * Nodes come before their parents. One whose entry in `parents` is not the index of a later node is a root.
 */
export function solveTree(
  parents: tf.Tensor,
  gains: tf.Tensor,
  sources: tf.Tensor,
  { transpose = false, ...rest }: SolveTreeOptions = {},
): tf.Tensor {
  requireNoOtherOptions('solveTree', rest);
  requireBoolean('solveTree', { transpose });
  const fits = (x: unknown, i: number): boolean =>
    isTensor(x) && x.dtype === (i === 0 ? 'int32' : 'float32') && x.rank === 1 && x.size === parents.size;
  if (![parents, gains, sources].every(fits) || parents.size === 0) {
    throw new ThalwegError(
      'solveTree: expected int32 parents, and float32 gains and sources, with one entry for each of at least one ' +
        `node. Got ${describe(parents)}, ${describe(gains)} and ${describe(sources)}.`,
    );
  }
  if (canFuse()) return runKernel(TREE_KERNEL, { parents, gains, sources }, { transpose });
  return tf.tidy(() => definition(parents, gains, sources, transpose));
}
