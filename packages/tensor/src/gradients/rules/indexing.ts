import * as tf from '@tensorflow/tfjs-core';

import { canFuse } from '@thalweg/engine/internal';

import { dropWhere, keepWhere, reshapeTo, sizeOf, wrapAxis } from './arrays.js';
import { linear, type Rules, rule } from './rule.js';

/** Swaps the middle axes of `x`, viewed as `[a, b, c, d]`, unless that would move nothing. */
function swapMiddle(x: tf.Tensor, view: number[]): tf.Tensor {
  return view[1] === 1 || view[2] === 1 ? x : tf.transpose(tf.reshape(x, view), [0, 2, 1, 3]);
}

/** Adds each slice of `dy` to the place, in zeros of `shape`, that `tf.gather` took it from. */
export function gatherAdjoint(
  dy: tf.Tensor,
  shape: number[],
  indices: tf.Tensor,
  axis: number,
  batchRank = 0,
): tf.Tensor {
  const batch = sizeOf(shape, 0, batchRank);
  const outer = sizeOf(shape, batchRank, axis);
  const length = shape[axis];
  const inner = sizeOf(shape, axis + 1);
  const count = indices.size / batch;

  // The batches lie end to end along the gathered axis, so that one scatter serves them all.
  const starts = (): tf.Tensor => tf.reshape(tf.range(0, batch * length, length, 'int32'), [batch, 1]);
  const rows = batch === 1 ? indices : tf.add(reshapeTo(indices, [batch, count]), starts());
  const slices = reshapeTo(swapMiddle(dy, [batch, outer, count, inner]), [indices.size, outer * inner]);
  // Only the engine has a fast segment sum, and some backends have none.
  const sums = canFuse()
    ? tf.unsortedSegmentSum(slices, reshapeTo(rows, [indices.size]) as tf.Tensor1D, batch * length)
    : tf.scatterND(reshapeTo(rows, [indices.size, 1]), slices, [batch * length, outer * inner]);
  return reshapeTo(swapMiddle(sums, [batch, length, outer, inner]), shape);
}

/** Mirroring gathers along each axis in turn, and mirroring 0, 1, 2, … shows from where. */
function mirrorPadAdjoint(dy: tf.Tensor, shape: number[], { paddings, mode }: tf.MirrorPadAttrs): tf.Tensor {
  return shape.reduce((dx, length, axis) => {
    if (dx.shape[axis] === length) return dx;
    const origins = tf.mirrorPad(tf.range(0, length, 1, 'int32'), [paddings[axis]], mode);
    return gatherAdjoint(dx, dx.shape.with(axis, length), origins, axis);
  }, dy);
}

/** The slices of `x` at a scatter's indices, in the `shape` of its updates. A vector indexes the first axis. */
function readScattered(x: tf.Tensor, indices: tf.Tensor, shape: number[]): tf.Tensor {
  return reshapeTo(tf.gatherND(x, indices.rank === 1 ? tf.expandDims(indices, 1) : indices), shape);
}

/** Kernels that move entries to places given by a tensor. Gathering and scattering are each other's adjoints. */
export const INDEXING_RULES: Rules = {
  GatherV2: rule<tf.GatherV2Attrs>(['indices'], (dy, [indices], { axis, batchDims }) => ({
    x: (shape) =>
      gatherAdjoint(dy, shape, indices, wrapAxis(axis, shape.length), wrapAxis(batchDims, indices.rank)),
  })),

  GatherNd: rule(['indices'], (dy: tf.Tensor, [indices]) => ({
    params: (shape) => {
      const depth = indices.shape[indices.rank - 1];
      const count = indices.size / depth;
      const slices = reshapeTo(dy, [count, ...shape.slice(depth)]);
      return tf.scatterND(reshapeTo(indices, [count, depth]), slices, shape);
    },
  })),

  ScatterNd: rule(['indices'], (dy: tf.Tensor, [indices]) => ({
    updates: (shape) => readScattered(dy, indices, shape),
  })),

  TensorScatterUpdate: rule(['indices', 'updates'], (dy: tf.Tensor, [indices, updates]) => ({
    tensor: (shape) => dropWhere(tf.greater(tf.scatterND(indices, tf.onesLike(updates), shape), 0), dy),
    updates: (shape) => {
      // Of several updates to one place only one lasts. Writing their numbers instead shows which.
      const numbers = tf.reshape(tf.range(0, updates.size, 1, 'int32'), shape);
      const written = tf.tensorScatterUpdate(tf.fill(dy.shape, 0, 'int32'), indices, numbers);
      const lasts = tf.equal(readScattered(written, indices, shape), numbers);
      return keepWhere(lasts, readScattered(dy, indices, shape));
    },
  })),

  TopK: rule<tf.TopKAttrs, tf.Tensor[]>(['x'], ([dValues], [x], { k, sorted }) => ({
    x: (shape) => gatherAdjoint(dValues, shape, tf.topk(x, k, sorted).indices, x.rank - 1, x.rank - 1),
  })),

  MirrorPad: linear(mirrorPadAdjoint),
};
