import * as tf from '@tensorflow/tfjs-core';
import { padAxis, reshapeTo } from './arrays.js';
import { gatherAdjoint } from './indexing.js';
import { type Rules, rule, ruleFromDefinition } from './rule.js';

/** The entries of `sums` along `axis` that `ids` name, and zeros for the ids out of range, which a sum drops. */
function readSegments(sums: tf.Tensor, ids: tf.Tensor, axis = 0): tf.Tensor {
  const int = (value: number): tf.Scalar => tf.scalar(value, 'int32');
  const positions = tf.add(tf.minimum(tf.maximum(ids, int(-1)), int(sums.shape[axis])), int(1));
  return tf.gather(padAxis(sums, axis, [1, 1]), positions, axis, axis);
}

/** The default everywhere, with the values written over it. */
function densify(
  [values, fallback, indices]: tf.Tensor[],
  { outputShape }: tf.SparseToDenseAttrs,
): tf.Tensor {
  const count = indices.shape[0] ?? 1;
  return tf.tensorScatterUpdate(
    tf.add(tf.zeros(outputShape), fallback),
    reshapeTo(indices, [count, outputShape.length]),
    tf.broadcastTo(values, [count]),
  );
}

/** Kernels that add up, or place, entries by an integer label. */
export const SEGMENT_RULES: Rules = {
  UnsortedSegmentSum: rule(['segmentIds'], (dy: tf.Tensor, [ids]) => ({ x: () => readSegments(dy, ids) })),
  Bincount: rule(['x'], (dy: tf.Tensor, [ids]) => ({ weights: () => readSegments(dy, ids) })),
  DenseBincount: rule<tf.DenseBincountAttrs>(['x'], (dy, [ids], { binaryOutput }) => ({
    weights: (shape) => (binaryOutput ? tf.zeros(shape) : readSegments(dy, ids, dy.rank - 1)),
  })),
  SparseSegmentSum: rule(['indices', 'segmentIds'], (dy: tf.Tensor, [indices, ids]) => ({
    data: (shape) => gatherAdjoint(tf.gather(dy, ids), shape, indices, 0),
  })),
  SparseSegmentMean: rule(['indices', 'segmentIds'], (dy: tf.Tensor, [indices, ids]) => ({
    data: (shape) => {
      const counts = tf.scatterND(tf.expandDims(ids, 1), tf.ones(ids.shape), [dy.shape[0]]);
      const divisors = tf.reshape(tf.gather(counts, ids), shape.map(() => 1).with(0, ids.size));
      return gatherAdjoint(tf.div(tf.gather(dy, ids), divisors), shape, indices, 0);
    },
  })),
  SparseToDense: ruleFromDefinition(['sparseValues', 'defaultValue', 'sparseIndices'], densify),
};
