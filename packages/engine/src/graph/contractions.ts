import { backend_util } from '@tensorflow/tfjs-core';
import { densify, reshape } from './arrays.js';
import { map } from './elementwise.js';
import type { Graph } from './graph.js';
import { broadcast, collapse, reshapeInPlace, sizeOf, slice } from './layout.js';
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

/** A larger array leaves the cache. It is first summed in pieces, by the map that computes it if there is one. */
const MOST_SUMMED_AT_ONCE = 2 ** 17;
const LEAST_PIECES = 16;
const [LEAST_ROWS, MOST_ROWS] = [4, 64];

function largestDivisor(n: number, limit: number): number {
  let divisor = Math.max(1, Math.floor(Math.min(n, limit)));
  while (n % divisor !== 0) divisor--;
  return divisor;
}

/** How to cut a sum of `extent` rows of `inner` elements. Short rows are put side by side, to fill the vectors. */
function piecesOf(size: number, extent: number, inner: number): { rows: number; width: number } | undefined {
  const abreast = inner < COLUMN_PADDING ? Math.min(COLUMN_PADDING / (inner & -inner), extent & -extent) : 1;
  const width = inner * abreast;
  const rows = largestDivisor(extent / abreast, Math.min(MOST_ROWS, size / LEAST_PIECES / width));
  return rows >= LEAST_ROWS && width >= COLUMN_PADDING / 4 ? { rows, width } : undefined;
}

function sumRun(graph: Graph, x: Value, [from, to]: readonly [number, number]): Value {
  const [size, inner] = [sizeOf(x.shape), sizeOf(x.shape, to)];
  // Pieces that lie within one example serve its own sums and those of the batch alike.
  const pieces =
    size > MOST_SUMMED_AT_ONCE &&
    (piecesOf(size, sizeOf(x.shape, Math.max(from, 1), to), inner) ??
      piecesOf(size, sizeOf(x.shape, from, to), inner));
  if (!pieces) return reduceRun(graph, 'sum', x, [from, to]);
  const node = graph.primitive({ kind: 'partialSums', ...pieces }, size / pieces.rows, [collapse(x)]);
  const shape = x.shape.slice().fill(1, from, to);
  const partial = valueOfNode(node, shape.with(from, sizeOf(x.shape, from, to) / pieces.rows), 'float32');
  return partial.shape[from] > 1 ? reduceRun(graph, 'sum', partial, [from, to]) : partial;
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
