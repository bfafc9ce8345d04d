import type { Graph } from './graph.js';
import { collapse, denseLayout, isDense, reshapeInPlace, sizeOf } from './layout.js';
import { type Value, valueOfNode } from './node.js';

/** The elements of `x` row by row without gaps, in `shape`. They are copied only if they do not lie so already. */
export function densify(graph: Graph, x: Value, shape: readonly number[] = x.shape): Value {
  if (sizeOf(shape) === 0) return graph.empty(shape, x.dtype);
  if (isDense(x)) return { ...x, ...denseLayout(shape, x.offset) };
  const node = graph.primitive({ kind: 'map', operation: 'copy' }, sizeOf(shape), [collapse(x)]);
  return valueOfNode(node, shape, x.dtype);
}

export function reshape(graph: Graph, x: Value, shape: readonly number[]): Value {
  return reshapeInPlace(x, shape) ?? densify(graph, x, shape);
}

/** At least one of the pieces has elements. */
export function concat(graph: Graph, given: readonly Value[], axis: number): Value {
  const pieces = given.filter((piece) => sizeOf(piece.shape) > 0);
  const [first] = pieces;
  if (pieces.length === 1) return first;
  const shape = first.shape.with(
    axis,
    pieces.reduce((length, piece) => length + piece.shape[axis], 0),
  );
  const node = graph.primitive({ kind: 'concat', rows: sizeOf(shape, 0, axis) }, sizeOf(shape), pieces);
  return valueOfNode(node, shape, first.dtype);
}

/** Takes entries along `axis`. The first `batchRank` axes of `x` and `indices` go together. */
export function gather(graph: Graph, x: Value, indices: Value, axis: number, batchRank: number): Value {
  const batch = sizeOf(x.shape, 0, batchRank);
  const source = [batch, sizeOf(x.shape, batchRank, axis), x.shape[axis], sizeOf(x.shape, axis + 1)];
  const shape = x.shape.toSpliced(axis, 1, ...indices.shape.slice(batchRank));
  const node = graph.primitive({ kind: 'gather' }, sizeOf(shape), [
    densify(graph, x, source),
    densify(graph, indices, [batch, sizeOf(indices.shape, batchRank)]),
  ]);
  return valueOfNode(node, shape, x.dtype);
}

/** Adds row i of `x` to row `indices[i]` of `count` rows of zeros, or drops it if there is no such row. */
export function scatterAdd(graph: Graph, x: Value, indices: Value, count: number): Value {
  const shape = x.shape.with(0, count);
  const source = densify(graph, x, [x.shape[0], sizeOf(x.shape, 1)]);
  const node = graph.primitive({ kind: 'scatter' }, sizeOf(shape), [source, densify(graph, indices)]);
  return valueOfNode(node, shape, x.dtype);
}
