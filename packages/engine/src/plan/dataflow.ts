import { isWhole, type Node, type NodeOf, type View } from '../graph/node.js';

/** What the element-wise interpreter computes: a map, the partial sums of an array, or a piece of a concat. */
export type Fusable = NodeOf<'map' | 'partialSums' | 'piece'>;

export function isFusable(node: Node): node is Fusable {
  return node.kind === 'map' || node.kind === 'partialSums' || node.kind === 'piece';
}

/** How many elements of each argument a node takes. */
export function extentOf(node: Fusable): number {
  return node.kind === 'partialSums' ? node.size * node.rows : node.size;
}

/** Whether `reader` can take each element of the view's node as soon as it is computed, and needs no other then. */
export function isAligned(reader: Node, view: View): boolean {
  return isFusable(reader) && view.node.size === extentOf(reader) && isWhole(view);
}

/** Whether `reader` and the view's node can be one instruction. */
export function fuses(reader: Node, view: View): boolean {
  return view.node.kind === 'map' && isAligned(reader, view);
}

/** The nodes of one scope, and who reads whom. */
export class Dataflow {
  readonly nodes: readonly Node[];
  readonly outputs: ReadonlySet<Node>;
  readonly reads: (node: Node) => readonly View[];
  readonly #readers = new Map<Node, { reader: Node; view: View }[]>();

  constructor(nodes: readonly Node[], outputs: readonly Node[], reads: (node: Node) => readonly View[]) {
    this.nodes = nodes;
    this.outputs = new Set(outputs);
    this.reads = reads;
    for (const node of nodes) this.#readers.set(node, []);
    for (const reader of nodes) {
      for (const view of reads(reader)) this.#readers.get(view.node)?.push({ reader, view });
    }
  }

  /** One entry for each use. */
  readers(node: Node): readonly { reader: Node; view: View }[] {
    return this.#readers.get(node) ?? [];
  }
}
