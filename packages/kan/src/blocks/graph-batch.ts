import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { requireNoOtherOptions, requireOneOf } from '@thalweg/core/internal';
import { describeValue } from '@thalweg/tensor/internal';
import { requireIndex, requireList, requireObject } from '../check.js';

/** The features of a graph's nodes, and the links between them. */
export interface Graph {
  /** The features of each node. */
  readonly nodes: readonly (readonly number[])[];
  /** A message goes from the first node of each pair to the second. List both directions for an undirected graph. */
  readonly links: readonly (readonly [sender: number, receiver: number])[];
}

/** Several graphs as one, with no link between them. It is plain tensors, so it can go into a compiled function. */
export type GraphBatch = {
  /** `[nodes, features]`. */
  readonly features: tf.Tensor;
  /** int32 `[links]`. */
  readonly senders: tf.Tensor;
  readonly receivers: tf.Tensor;
  /** int32 `[nodes]`: the graph that each node is in. */
  readonly graphOfNode: tf.Tensor;
  readonly graphs: number;
};

/** How the values of several nodes are joined. */
export type Aggregation = 'sum' | 'mean';

export const requireAggregation = requireOneOf(['sum', 'mean']);

function requireGraph(name: string, graph: Graph, width: number | undefined): void {
  requireObject('batchGraphs', name, graph);
  const { nodes, links, ...rest } = graph;
  requireNoOtherOptions(`batchGraphs, ${name}`, rest);
  requireList('batchGraphs', `${name}.nodes`, nodes, 1);
  requireList('batchGraphs', `${name}.links`, links);
  const bad = nodes.findIndex(
    (node) => !Array.isArray(node) || node.length !== width || !node.every(Number.isFinite),
  );
  if (bad >= 0) {
    throw new ThalwegError(
      `batchGraphs: ${name}.nodes[${bad}] must be a list of finite numbers, as long as the first node's, got ` +
        `${describeValue(nodes[bad])}.`,
    );
  }
  for (const [i, link] of links.entries()) {
    if (!Array.isArray(link) || link.length !== 2) {
      throw new ThalwegError(
        `batchGraphs: ${name}.links[${i}] must be [sender, receiver], got ${describeValue(link)}.`,
      );
    }
    for (const end of link) requireIndex('batchGraphs', `each end of ${name}.links[${i}]`, end, nodes.length);
  }
}

/** Joins graphs of any sizes. Free the result with `tf.dispose`. */
export function batchGraphs(graphs: readonly Graph[]): GraphBatch {
  requireList('batchGraphs', 'graphs', graphs, 1);
  const width = graphs[0]?.nodes?.[0]?.length;
  const [senders, receivers, graphOfNode]: number[][] = [[], [], []];
  for (const [g, graph] of graphs.entries()) {
    requireGraph(`graphs[${g}]`, graph, width);
    const offset = graphOfNode.length;
    for (const [sender, receiver] of graph.links) {
      senders.push(offset + sender);
      receivers.push(offset + receiver);
    }
    for (const _ of graph.nodes) graphOfNode.push(g);
  }
  return {
    features: tf.tensor2d(
      graphs.flatMap(({ nodes }) => nodes.flat()),
      [graphOfNode.length, width],
    ),
    senders: tf.tensor1d(senders, 'int32'),
    receivers: tf.tensor1d(receivers, 'int32'),
    graphOfNode: tf.tensor1d(graphOfNode, 'int32'),
    graphs: graphs.length,
  };
}

/** Refuses anything but a row for each node of a batch. */
export function requireNodeRows(caller: string, x: tf.Tensor, batch: GraphBatch): void {
  if (!(batch?.graphOfNode instanceof tf.Tensor)) {
    throw new ThalwegError(`${caller}: expected a batch from \`batchGraphs\`, got ${describeValue(batch)}.`);
  }
  const nodes = batch.graphOfNode.size;
  if (x instanceof tf.Tensor && x.rank === 2 && x.shape[0] === nodes) return;
  throw new ThalwegError(
    `${caller}: expected a row for each of the batch's ${nodes} nodes, got ${describeValue(x)}.`,
  );
}

/** The sum or mean of the rows of each group. An empty group gives 0. */
export function aggregate(
  rows: tf.Tensor,
  groupOfRow: tf.Tensor,
  groups: number,
  how: Aggregation,
): tf.Tensor {
  const sumOf = (x: tf.Tensor): tf.Tensor => tf.unsortedSegmentSum(x, groupOfRow as tf.Tensor1D, groups);
  return how === 'sum'
    ? sumOf(rows)
    : tf.div(sumOf(rows), tf.maximum(sumOf(tf.ones([groupOfRow.size, 1])), 1));
}

/** The mean or sum over each graph's nodes, from `[nodes, features]` to `[graphs, features]`. */
export function poolNodes(x: tf.Tensor, batch: GraphBatch, aggregation: Aggregation = 'mean'): tf.Tensor {
  requireNodeRows('poolNodes', x, batch);
  requireAggregation('poolNodes', { aggregation });
  return tf.tidy(() => aggregate(x, batch.graphOfNode, batch.graphs, aggregation));
}
