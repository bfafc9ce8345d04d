import * as tf from '@tensorflow/tfjs-core';
import { byParts, reshapeTo, sliceAxis, spread, wrapAxis } from './arrays.js';
import { linear, type Rules, rule } from './rule.js';

/** A kernel that returns a list of one is given a bare tensor. */
type Pieces = tf.Tensor | tf.Tensor[];

/** Puts `block` at `begin` in zeros of `shape`. Axes that `begin` leaves out start at 0. */
function embed(block: tf.Tensor, shape: number[], begin: readonly number[]): tf.Tensor {
  if (tf.util.arraysEqual(block.shape, shape)) return block;
  const paddings = shape.map((length, axis): [number, number] => {
    const before = begin[axis] ?? 0;
    return [before, length - before - block.shape[axis]];
  });
  return tf.pad(block, paddings);
}

function stridedSliceAdjoint(dy: tf.Tensor, shape: number[], attrs: tf.StridedSliceAttrs): tf.Tensor {
  const { begin, end, strides } = tf.slice_util.sliceInfo(
    shape,
    attrs.begin,
    attrs.end,
    attrs.strides,
    attrs.beginMask,
    attrs.endMask,
    attrs.ellipsisMask,
    attrs.newAxisMask,
    attrs.shrinkAxisMask,
  );
  const counts = tf.slice_util.computeOutShape(begin, end, strides);
  const backwards = [...shape.keys()].filter((axis) => strides[axis] < 0);
  const lowest = begin.map((first, axis) => Math.min(first, first + (counts[axis] - 1) * strides[axis]));
  const block = reshapeTo(dy, counts);
  const ascending = backwards.length > 0 ? tf.reverse(block, backwards) : block;
  return embed(spread(ascending, strides.map(Math.abs)), shape, lowest);
}

/** Splits each repeated axis into (copy, position), and sums over the copies. */
function tileAdjoint(dy: tf.Tensor, shape: number[], { reps }: tf.TileAttrs): tf.Tensor {
  const split: number[] = [];
  const copyAxes: number[] = [];
  for (const [axis, length] of shape.entries()) {
    if (reps[axis] > 1) copyAxes.push(split.push(reps[axis]) - 1);
    if (length > 1 || reps[axis] === 1) split.push(length);
  }
  return copyAxes.length > 0 ? reshapeTo(tf.sum(reshapeTo(dy, split), copyAxes), shape) : dy;
}

function spaceToDepth(dy: tf.Tensor, shape: number[], attrs: tf.DepthToSpaceAttrs): tf.Tensor {
  const block = attrs.blockSize;
  const blocks =
    attrs.dataFormat === 'NHWC'
      ? tf.transpose(tf.reshape(dy, [shape[0], shape[1], block, shape[2], block, -1]), [0, 1, 3, 2, 4, 5])
      : tf.transpose(tf.reshape(dy, [shape[0], -1, shape[2], block, shape[3], block]), [0, 3, 5, 1, 2, 4]);
  return tf.reshape(blocks, shape);
}

/** Kernels that move entries to places known from the shapes alone. Each gradient moves them back. */
export const LAYOUT_RULES: Rules = {
  Identity: linear((dy: tf.Tensor) => dy),
  Cast: rule(['x'], (dy: tf.Tensor, [x]) => ({
    x: () => (dy.dtype === x.dtype ? dy : tf.cast(dy, x.dtype)),
  })),
  Reshape: linear(reshapeTo),
  ExpandDims: linear(reshapeTo, 'input'),
  Transpose: linear<tf.TransposeAttrs>((dy, _, { perm }) =>
    tf.transpose(dy, tf.backend_util.getUndoAxesPermutation(perm)),
  ),
  Reverse: linear<tf.ReverseAttrs>((dy, _, { dims }) => tf.reverse(dy, dims)),
  FlipLeftRight: linear((dy: tf.Tensor) => tf.reverse(dy, 2), 'image'),
  Tile: linear(tileAdjoint),

  Slice: linear<tf.SliceAttrs>((dy, shape, { begin }) => embed(dy, shape, [begin].flat())),
  StridedSlice: linear(stridedSliceAdjoint),
  PadV2: linear<tf.PadV2Attrs>((dy, shape, { paddings }) => {
    const begin = paddings.map(([before]) => before);
    return tf.slice(dy, begin, shape);
  }),
  Diag: linear((dy: tf.Tensor, shape) => {
    const stride = tf.util.sizeFromShape(shape) + 1;
    return reshapeTo(tf.stridedSlice(tf.reshape(dy, [dy.size]), [0], [dy.size], [stride]), shape);
  }),

  Concat: rule<tf.ConcatAttrs>('all', (dy, parts, attrs) => {
    const axis = wrapAxis(attrs.axis, dy.rank);
    const lengths = parts.map(({ shape }) => shape[axis]);
    return lengths.map((length, index) => () => {
      const start = lengths.slice(0, index).reduce((sum, earlier) => sum + earlier, 0);
      return byParts(dy, (part) => sliceAxis(part, axis, start, length));
    });
  }),
  Pack: rule<tf.PackAttrs>([], (dy, _, { axis }) =>
    tf.unstack(dy, wrapAxis(axis, dy.rank)).map((piece) => () => piece),
  ),
  SplitV: linear<tf.SplitVAttrs, Pieces>((dys, shape, { axis }) =>
    tf.concat([dys].flat(), wrapAxis(axis, shape.length)),
  ),
  Unpack: linear<tf.UnpackAttrs, Pieces>(
    (dys, shape, { axis }) => tf.stack([dys].flat(), wrapAxis(axis, shape.length)),
    'value',
  ),

  SpaceToBatchND: linear<tf.SpaceToBatchNDAttrs>((dy, _, { blockShape, paddings }) =>
    tf.batchToSpaceND(dy, blockShape, paddings),
  ),
  BatchToSpaceND: linear<tf.BatchToSpaceNDAttrs>((dy, _, { blockShape, crops }) =>
    tf.spaceToBatchND(dy, blockShape, crops),
  ),
  DepthToSpace: linear(spaceToDepth),
};
