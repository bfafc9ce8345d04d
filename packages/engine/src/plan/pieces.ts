import { collapse, denseLayout, sizeOf } from '../graph/layout.js';
import { type Node, type NodeOf, type View, wholeOf } from '../graph/node.js';
import { Dataflow } from './dataflow.js';

function piecesOf(whole: NodeOf<'concat'>): Node[] {
  const { rows, args } = whole;
  let column = 0;
  return args.map((arg, i) => {
    const size = sizeOf(arg.shape);
    const columns = { offset: column, shape: [rows, size / rows], strides: [whole.size / rows, 1] };
    const place = size > 1 ? collapse(columns) : denseLayout([1], column);
    column += size / rows;
    // Just before the whole.
    const id = whole.id - (args.length - i) / (2 * args.length + 1);
    return { ...whole, kind: 'piece', whole, place, id, size, args: [collapse(arg)] };
  });
}

/** Gives each argument of a concat a node that copies it into place, and which can join the map that computes it. */
export function withPieces(flow: Dataflow): Dataflow {
  const pieces = new Map<Node, View[]>();
  const nodes = flow.nodes.flatMap((node) => {
    if (node.kind !== 'concat') return [node];
    const own = piecesOf(node);
    pieces.set(node, own.map(wholeOf));
    return [...own, node];
  });
  if (pieces.size === 0) return flow;
  return new Dataflow(nodes, [...flow.outputs], (node) => pieces.get(node) ?? flow.reads(node));
}
