import { backend_util } from '@tensorflow/tfjs-core';
import { densify, reshape } from './arrays.js';
import { map } from './elementwise.js';
import type { Graph } from './graph.js';
import { broadcast, reshapeInPlace, sizeOf, slice } from './layout.js';
import { type DType, type Value, valueOfNode } from './node.js';

/** As `kColumnPadding` in kernels/vm/format.h. */
const COLUMN_PADDING = 16;

export function paddedColumns(columns: number): number {
  return Math.ceil(columns / COLUMN_PADDING) * COLUMN_PADDING;
}

/** One reduction of kernels/vm/operations.h over the axes `from` up to `to`, which are left at length 1. */
export function reduceRun(
  graph: Graph,
  operation: string,
  x: Value,
  [from, to]: readonly [number, number],
  dtype: DType = x.dtype,
): Value {
  const [outer, extent, inner] = [sizeOf(x.shape, 0, from), sizeOf(x.shape, from, to), sizeOf(x.shape, to)];
  const source = densify(graph, x, [outer, extent, inner]);
  const shape = x.shape.map((length, axis) => (axis >= from && axis < to ? 1 : length));
  return valueOfNode(graph.primitive({ kind: 'reduce', operation }, outer * inner, [source]), shape, dtype);
}

/** A longer run with one result is first summed in equal pieces, which threads can share. */
const LONGEST_SERIAL_SUM = 2 ** 17;
const MOST_PIECES = 16;

function sumRun(graph: Graph, x: Value, run: readonly [number, number]): Value {
  const size = sizeOf(x.shape);
  const pieces = Math.min(size & -size, MOST_PIECES);
  if (size <= LONGEST_SERIAL_SUM || pieces === 1 || sizeOf(x.shape, ...run) < size) {
    return reduceRun(graph, 'sum', x, run);
  }
  const sums = reduceRun(graph, 'sum', reshape(graph, x, [pieces, size / pieces]), [1, 2]);
  return reshape(
    graph,
    reduceRun(graph, 'sum', sums, [0, 2]),
    x.shape.map(() => 1),
  );
}

/** Reduces any axes, and leaves them at length 1. Neighbouring axes are taken together. */
export function reduce(graph: Graph, operation: string, x: Value, axes: readonly number[]): Value {
  let result = x;
  for (let to = x.shape.length; to > 0; to--) {
    let from = to;
    while (from > 0 && (axes.includes(from - 1) || x.shape[from - 1] === 1)) from--;
    if (sizeOf(x.shape, from, to) > 1) {
      result =
        operation === 'sum'
          ? sumRun(graph, result, [from, to])
          : reduceRun(graph, operation, result, [from, to]);
    }
    to = from;
  }
  return result;
}

/** [batch, depth, columns] as the panels that products read. It is a node, so weights are packed once for a whole loop. */
export function pack(graph: Graph, matrices: Value): Value {
  const panels = matrices.shape.with(2, paddedColumns(matrices.shape[2]));
  return valueOfNode(graph.primitive({ kind: 'pack' }, sizeOf(panels), [matrices]), panels, 'float32');
}

/** [..., rows, depth] × [..., depth, columns], with the leading axes broadcast. */
export function matmul(graph: Graph, a: Value, b: Value): Value {
  const [rows, depth] = a.shape.slice(-2);
  const columns = b.shape[b.shape.length - 1];
  if (depth === 1) return map(graph, 'mul', [a, b]);
  const leading = backend_util.assertAndGetBroadcastShape(a.shape.slice(0, -2), b.shape.slice(0, -2));
  const batch = sizeOf(leading);
  const stack = (x: Value): Value =>
    reshape(graph, broadcast(x, [...leading, ...x.shape.slice(-2)]), [batch, ...x.shape.slice(-2)]);

  let [left, right] = [stack(a), stack(b)];
  if (right.strides[0] === 0) {
    right = slice(right, 0, 0, 1);
    left = reshapeInPlace(left, [1, batch * rows, depth]) ?? left;
  }
  const packed = pack(graph, right);
  const args = [left, broadcast(packed, packed.shape.with(0, left.shape[0]))];
  const node = graph.primitive({ kind: 'matmul' }, batch * rows * columns, args);
  return valueOfNode(node, [...leading, rows, columns], 'float32');
}
