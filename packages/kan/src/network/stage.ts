import * as tf from '@tensorflow/tfjs-core';
import type { KanLayer } from '../layer.js';
import type { SymbolicLayer } from '../symbolic/symbolic-layer.js';
import type { KanNodes } from './nodes.js';

/** A layer, its fixed edges, and the nodes after it. */
export interface StageParts {
  /** The learned curves. */
  readonly layer: KanLayer;
  /** The edges that are fixed to functions, if any are. They are added to the learned ones. */
  readonly symbolic?: SymbolicLayer;
  readonly nodes: KanNodes;
}

/** One layer of a network, with the nodes after it. Its functions take `[n, layer.inputs]`. */
export interface KanStage extends StageParts {
  /** The learned and fixed curves together, as `[n, layer.inputs, layer.outputs]`. */
  edges(x: tf.Tensor): tf.Tensor;
  /** The values of the nodes. */
  forward(x: tf.Tensor): tf.Tensor;
}

export function createStage({ layer, symbolic, nodes }: StageParts): KanStage {
  const both = (of: (part: KanLayer) => tf.Tensor): tf.Tensor =>
    symbolic ? tf.add(of(layer), of(symbolic)) : of(layer);
  return {
    layer,
    symbolic,
    nodes,
    edges: (x) => tf.tidy(() => both((part) => part.edges(x))),
    forward: (x) => tf.tidy(() => nodes.forward(both((part) => part.forward(x)))),
  };
}

/** By input, then output: whether the edge is there, learned or fixed. */
export function liveEdges({ layer, symbolic }: StageParts): boolean[][] {
  const [learned, fixed] = [layer, symbolic].map((part) => part?.parameters.mask.arraySync() as number[][]);
  return learned.map((row, i) =>
    row.map((mask, o) => mask !== 0 || (Boolean(symbolic?.description.functions[i][o]) && fixed[i][o] !== 0)),
  );
}
