import type { Node } from '../graph/node.js';
import { type Dataflow, fuses, isFusable } from './dataflow.js';

/** Each node as late as it can be, but no later than its entry in `least`. */
function latest(flow: Dataflow, least?: ReadonlyMap<Node, number>): Map<Node, number> {
  const stages = new Map<Node, number>();
  for (const node of flow.nodes.toReversed()) {
    let stage = least?.get(node) ?? 0;
    for (const { reader, view } of flow.readers(node)) {
      stage = Math.max(stage, (stages.get(reader) ?? 0) + (fuses(reader, view) ? 0 : 1));
    }
    stages.set(node, stage);
  }
  return stages;
}

/**
 * Each node's stage, counted back from the end. A path between two nodes of one stage has no edge that cannot be fused,
 * so fusing within a stage never makes a cycle. A node is as late as it can be, so that it lives no longer than it
 * must. Partial sums are small, and as early as they can be, so that they join the map that computes their terms.
 */
export function stagesOf(flow: Dataflow): Map<Node, number> {
  const stages = latest(flow);
  const earliest = new Map<Node, number>();
  const sums = new Map<Node, number>();
  for (const node of flow.nodes.filter(isFusable)) {
    const bounds = node.args.map((view) =>
      fuses(node, view) ? (earliest.get(view.node) ?? Infinity) : (stages.get(view.node) ?? Infinity) - 1,
    );
    const stage = Math.min(...bounds);
    earliest.set(node, stage);
    if (node.kind === 'partialSums' && stage < Infinity) sums.set(node, stage);
  }
  return sums.size > 0 ? latest(flow, sums) : stages;
}
