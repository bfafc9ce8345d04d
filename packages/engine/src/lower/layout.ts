import type * as tf from '@tensorflow/tfjs-core';
import { backend_util, slice_util, util } from '@tensorflow/tfjs-core';
import { concat, reshape } from '../graph/arrays.js';
import type { Graph } from '../graph/graph.js';
import { broadcast, insertAxis, sameShape, sizeOf, slice, transpose } from '../graph/layout.js';
import type { Value } from '../graph/node.js';
import { type Lowerings, takingEmpty } from './lowering.js';

function parseAxis(axis: number, shape: readonly number[]): number {
  return util.parseAxisParam(axis, [...shape])[0];
}

/** The axis that a new one at `axis` becomes, in an array of this shape. */
function parseNewAxis(axis: number, shape: readonly number[]): number {
  return parseAxis(axis, [...shape, 1]);
}

function areCounts(numbers: readonly number[]): boolean {
  return numbers.every((n) => Number.isInteger(n) && n >= 0);
}

function join(graph: Graph, pieces: readonly Value[], axis: number): Value | undefined {
  const [first] = pieces;
  const fits = ({ shape, dtype }: Value): boolean =>
    dtype === first.dtype && sameShape(shape, first.shape.with(axis, shape[axis]));
  return pieces.every(fits) && pieces.some(({ shape }) => sizeOf(shape) > 0)
    ? concat(graph, pieces, axis)
    : undefined;
}

export const LAYOUT: Lowerings = {
  Identity: takingEmpty((_, { x }) => x),
  Reshape: (graph, { x }, attrs: tf.ReshapeAttrs) => {
    const size = sizeOf(x.shape);
    const shape = util.inferFromImplicitShape(attrs.shape, size);
    return sizeOf(shape) === size ? reshape(graph, x, [...shape]) : undefined;
  },
  ExpandDims: (_, { input }, { dim }: tf.ExpandDimsAttrs) =>
    insertAxis(input, parseNewAxis(dim, input.shape)),
  Transpose: (_, { x }, { perm }: tf.TransposeAttrs) =>
    new Set(perm).size === x.shape.length ? transpose(x, perm) : undefined,
  Reverse: (_, { x }, { dims }: tf.ReverseAttrs) =>
    util
      .parseAxisParam(dims, [...x.shape])
      .reduce((y, axis) => slice(y, axis, y.shape[axis] - 1, y.shape[axis], -1), x),
  Tile: (graph, { x }, { reps }: tf.TileAttrs) =>
    areCounts(reps) && !reps.includes(0)
      ? reps.reduce(
          (y, count, axis) =>
            reshape(graph, insertAxis(y, axis, count), y.shape.with(axis, y.shape[axis] * count)),
          x,
        )
      : undefined,

  Slice: (_, { x }, attrs: tf.SliceAttrs) => {
    const info = { shape: x.shape } as tf.TensorInfo;
    const [begin, size] = slice_util.parseSliceParams(info, attrs.begin, attrs.size);
    slice_util.assertParamsValid(info, begin, size);
    if (!areCounts([...begin, ...size])) return undefined;
    return begin.reduce((y, start, axis) => slice(y, axis, start, size[axis]), x);
  },
  SplitV: (_, { x }, attrs: tf.SplitVAttrs) => {
    const axis = parseAxis(attrs.axis, x.shape);
    const lengths = backend_util.prepareSplitSize(
      { shape: x.shape } as tf.TensorInfo,
      attrs.numOrSizeSplits,
      axis,
    );
    if (!areCounts(lengths)) return undefined;
    let end = 0;
    return lengths.map((length) => {
      end += length;
      return slice(x, axis, end - length, length);
    });
  },
  Unpack: (graph, { value }, attrs: tf.UnpackAttrs) => {
    const axis = parseAxis(attrs.axis, value.shape);
    const shape = value.shape.toSpliced(axis, 1);
    return Array.from({ length: value.shape[axis] }, (_, i) =>
      reshape(graph, slice(value, axis, i, 1), shape),
    );
  },

  Concat: takingEmpty((graph, inputs, { axis }: tf.ConcatAttrs) =>
    join(graph, Object.values(inputs), parseAxis(axis, inputs[0].shape)),
  ),
  Pack: (graph, inputs, attrs: tf.PackAttrs) => {
    const axis = parseNewAxis(attrs.axis, inputs[0].shape);
    const pieces = Object.values(inputs).map((piece) => insertAxis(piece, axis));
    return join(graph, pieces, axis);
  },
  PadV2: (graph, { x }, { paddings, constantValue }: tf.PadV2Attrs) => {
    if (x.dtype === 'bool' || paddings.length !== x.shape.length || !areCounts(paddings.flat()))
      return undefined;
    const filler = graph.scalar(constantValue, x.dtype);
    return paddings.reduce((y, lengths, axis) => {
      const [before, after] = lengths.map((length) => broadcast(filler, y.shape.with(axis, length)));
      return concat(graph, [before, y, after], axis);
    }, x);
  },
  MirrorPad: (graph, { x }, { paddings, mode }: tf.MirrorPadAttrs) => {
    const skipped = mode === 'reflect' ? 1 : 0;
    const fits = (lengths: number[], axis: number): boolean =>
      areCounts(lengths) && Math.max(...lengths) <= x.shape[axis] - skipped;
    if (paddings.length !== x.shape.length || !paddings.every(fits)) return undefined;
    return paddings.reduce((y, [before, after], axis) => {
      const head = slice(y, axis, before - 1 + skipped, before, -1);
      const tail = slice(y, axis, y.shape[axis] - 1 - skipped, after, -1);
      return concat(graph, [head, y, tail], axis);
    }, x);
  },
};
