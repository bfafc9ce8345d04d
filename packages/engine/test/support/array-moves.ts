import * as tf from '@tensorflow/tfjs-core';
import type { Builder, DType, Move } from './builder.js';

const numeric = (b: Builder): DType => b.oneOf(['float32', 'float32', 'int32'] as const);

export const LAYOUT_MOVES: Record<string, Move> = {
  transpose: (b) => {
    const x = b.pick();
    const order = b.shuffled(x.shape.keys());
    b.step(`transpose ${order}`, [x], (y) => tf.transpose(y, order));
  },
  reshape: (b) => {
    const x = b.pick();
    const shape = b.oneOf([b.shuffled(x.shape), [x.size], [1, ...x.shape.toReversed()]]);
    b.step('reshape', [x], (y) => tf.reshape(y, shape));
  },
  expandDims: (b) => {
    const x = b.pick();
    const axis = b.axis(x.rank + 1);
    b.step('expandDims', [x], (y) => tf.expandDims(y, axis));
  },
  slice: (b) => {
    const x = b.filled();
    const begin = x.shape.map((length) => (b.chance() ? 0 : b.between(0, length - 1)));
    const size = x.shape.map((length, axis) => (b.chance() ? -1 : b.between(1, length - begin[axis])));
    b.step(`slice ${begin} ${size}`, [x], (y) => tf.slice(y, begin, size));
  },
  reverse: (b) => {
    const x = b.filled();
    const axes = [...x.shape.keys()].filter(() => b.chance(0.6));
    b.step(`reverse ${axes}`, [x], (y) => tf.reverse(y, axes));
  },
  tile: (b) => {
    const x = b.filled();
    const counts = x.shape.map(() => b.oneOf([1, 1, 1, 2, 3]));
    b.step(`tile ${counts}`, [x], (y) => tf.tile(y, counts));
  },
  broadcastTo: (b) => {
    const x = b.filled(undefined, 0);
    const shape = [b.between(1, 3), ...x.shape.map((length) => (length === 1 ? b.between(1, 3) : length))];
    b.step('broadcastTo', [x], (y) => tf.broadcastTo(y, shape));
  },
  pad: (b) => {
    const x = b.filled();
    const paddings = x.shape.map((): [number, number] => [b.oneOf([0, 0, 1]), b.oneOf([0, 0, 2])]);
    const value = b.between(0, 1);
    b.step(`pad ${paddings}`, [x], (y) => tf.pad(y, paddings, value));
  },
  concat: (b) => {
    const x = b.pick(undefined, ({ rank }) => rank > 0);
    const axis = b.axis(x.rank);
    const others = Array.from({ length: b.between(1, 3) }, () =>
      b.chance(0.3) ? x : b.shaped(x.shape.with(axis, b.between(0, 3)), x.dtype as DType),
    );
    b.step(`concat ${axis}`, b.shuffled([x, ...others]), (...pieces) => tf.concat(pieces, axis));
  },
  stack: (b) => {
    const x = b.filled(undefined, 0);
    const axis = b.between(0, x.rank);
    const others = Array.from({ length: b.between(0, 2) }, () => b.shaped(x.shape, x.dtype as DType));
    b.step(`stack ${axis}`, [x, ...others], (...pieces) => tf.stack(pieces, axis));
  },
  split: (b) => {
    const x = b.filled();
    const axis = b.between(0, x.rank - 1);
    const first = b.between(0, x.shape[axis]);
    b.step(`split ${axis}`, [x], (y) => tf.split(y, [first, x.shape[axis] - first], axis));
  },
  unstack: (b) => {
    const x = b.filled();
    const axis = b.axis(x.rank);
    if ((x.shape.at(axis) ?? 0) < 40) b.step(`unstack ${axis}`, [x], (y) => tf.unstack(y, axis));
  },
};

export const INDEXING_MOVES: Record<string, Move> = {
  gather: (b) => {
    const x = b.filled();
    const axis = b.between(0, x.rank - 1);
    const batchRank = b.between(0, Math.min(axis, 1));
    const own = b.oneOf(batchRank > 0 ? [[1], [3]] : [[], [1], [5], [2, 2]]);
    const indices = b.indices([...x.shape.slice(0, batchRank), ...own], x.shape[axis]);
    b.step(`gather ${axis} ${batchRank}`, [x, indices], (y, at) => tf.gather(y, at, axis, batchRank));
  },
  // The cpu kernel multiplies by a mask, which spreads NaN between segments, and takes only vectors.
  segmentSum: (b) => {
    const x = b.tamed(b.filled('float32'));
    const [rows, count] = [x.shape[0], b.between(1, 4)];
    const reference = (y, ids) => {
      const mask = tf.cast(tf.equal(tf.reshape(tf.range(0, count, 1, 'int32'), [-1, 1]), ids), 'float32');
      return tf.reshape(tf.matMul(mask, tf.reshape(y, [rows, -1])), x.shape.with(0, count));
    };
    const apply = (y, ids) => tf.unsortedSegmentSum(y, ids, count);
    b.step('segmentSum', [x, b.indices([rows], count + 1)], apply, { terms: rows, reference });
  },
  oneHot: (b) => {
    const [depth, dtype] = [b.between(2, 5), b.oneOf(['float32', 'int32', 'bool'] as const)];
    b.step('oneHot', [b.filled('int32', 0)], (x) => tf.oneHot(x, depth, 1, 0, dtype));
  },
};

/** Kernels without a fast form. */
export const INHERITED_MOVES: Record<string, Move> = {
  cumsum: (b) => {
    const x = b.filled(numeric(b));
    const [axis, exclusive, reverse] = [b.between(0, x.rank - 1), b.chance(), b.chance()];
    b.step('cumsum', [x], (y) => tf.cumsum(y, axis, exclusive, reverse));
  },
  topk: (b) => {
    const x = b.tamed(b.filled('float32'));
    const count = b.between(1, Math.min(3, x.shape[x.rank - 1]));
    b.step('topk', [x], (y) => Object.values(tf.topk(y, count)));
  },
  dilation2d: (b) => {
    const args = [b.shaped([1, 4, 3, 2], 'float32'), b.shaped([2, 2, 2], 'float32')];
    b.step('dilation2d', args, (x, filter) =>
      tf.dilation2d(x as tf.Tensor4D, filter as tf.Tensor3D, 1, 'same'),
    );
  },
  fft: (b) => {
    const shape = [2, b.oneOf([3, 4])];
    b.step('fft', [b.shaped(shape, 'float32'), b.shaped(shape, 'float32')], (real, imaginary) => {
      const spectrum = tf.fft(tf.complex(real, imaginary));
      return [tf.real(spectrum), tf.imag(spectrum)];
    });
  },
  stridedSlice: (b) => {
    const x = b.filled();
    b.step('stridedSlice', [x], (y) => tf.stridedSlice(y, [0], [x.shape[0]], [2]));
  },
  scatterUpdate: (b) => {
    const args = [b.shaped([4, 2], 'float32'), b.indices([1, 1], 4), b.shaped([1, 2], 'float32')];
    b.step('tensorScatterUpdate', args, tf.tensorScatterUpdate);
  },
};
