import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';

import { canFuse, MAX_NEAREST_DIMENSIONS, NEAREST_KERNEL } from '@thalweg/engine/internal';

import { describe } from '../gradients/describe.js';
import { runKernel } from '../gradients/rules/rule.js';
import { withoutGradient } from '../gradients/tape.js';
import { isTensor } from '../tree.js';

/** The definition holds this many differences at a time, or those of one query if they are more. */
const BLOCK_VALUES = 2 ** 22;

function definition(queries: tf.Tensor, points: tf.Tensor): tf.Tensor {
  const count = queries.shape[1] as number;
  const step = Math.ceil(BLOCK_VALUES / points.size);
  const blocks = Array.from({ length: Math.ceil(count / step) }, (_, i) =>
    tf.tidy(() => {
      const block = tf.slice(queries, [0, i * step], [-1, Math.min(step, count - i * step)]);
      const distances = tf.sum(tf.squaredDifference(tf.expandDims(block, 2), tf.expandDims(points, 1)), -1);
      return tf.argMin(tf.where(tf.isNaN(distances), Infinity, distances), -1);
    }),
  );
  return tf.concat(blocks, 1);
}

/**
 * argminⱼ ‖qᵢ − pⱼ‖ for `queries` `[batch, n, d]` and `points` `[batch, m, d]`, as int32 `[batch, n]`. Its memory is
 * linear in n and m. The first of equally near points wins. One that is not finite never does, and with no other the
 * index is 0.
 */
export function nearestIndices(queries: tf.Tensor, points: tf.Tensor): tf.Tensor {
  const fits = (x: unknown): boolean =>
    isTensor(x) &&
    x.dtype === 'float32' &&
    x.rank === 3 &&
    x.size > 0 &&
    [0, 2].every((axis) => x.shape[axis] === queries.shape[axis]);
  if (![queries, points].every(fits)) {
    throw new ThalwegError(
      'nearestIndices: expected float32 [batch, n, d] and [batch, m, d], neither of them empty, ' +
        `got ${describe(queries)} and ${describe(points)}.`,
    );
  }
  return withoutGradient(() =>
    canFuse() && (queries.shape[2] as number) <= MAX_NEAREST_DIMENSIONS
      ? runKernel(NEAREST_KERNEL, { queries, points }, {})
      : tf.tidy(() => definition(queries, points)),
  );
}
