// An array that is too large for the cache takes longer to write and read back than to compute again, if that takes a
// few operations on one other array. A norm and its activation then keep only their input for the backward pass.
import { collapse } from '../graph/layout.js';
import type { Node, NodeOf, View } from '../graph/node.js';
import { Dataflow, type Fusable, fuses, isFusable } from './dataflow.js';
import { clustersOf } from './fuse.js';
import { stagesOf } from './stages.js';

const MOST_IN_CACHE = 2 ** 17;

/** In the time of one addition. */
const [READ_COST, WRITE_COST] = [4, 7];
const COSTS = new Map(
  Object.entries({
    1: 'copy neg abs sign add sub mul max min step equal notEqual less lessEqual select toFloat',
    2: 'floor ceil round div sqrt cubicSpline cubicSplineSlope',
    5: 'rsqrt exp sigmoid',
    8: 'expm1 log tanh erf',
  }).flatMap(([cost, operations]) => operations.split(' ').map((name) => [name, Number(cost)])),
);

/** Whether a view is of an array as large as its reader, and not of a small one that is repeated. */
function isLarge(view: View): boolean {
  const { shape, strides } = collapse(view);
  return shape.length > 0 && !strides.includes(0);
}

/** What one instruction has at hand: the arrays that it reads, and its own copies of other instructions' maps. */
class Workspace {
  readonly copies = new Map<Node, Node>();
  readonly #read = new Set<Node>();
  readonly #isStored: (node: Node) => boolean;
  /** Added to a node's id, it puts the copy just after the node. */
  readonly #fraction: number;

  constructor(isStored: (node: Node) => boolean, fraction: number) {
    this.#isStored = isStored;
    this.#fraction = fraction;
  }

  read(view: View): void {
    if (isLarge(view)) this.#read.add(view.node);
  }

  /** Whether computing `target` here costs less than storing it, and needs at most one more large array. */
  isWorthComputing(target: Node): boolean {
    const [maps, arrays] = [new Set([target]), new Set<Node>()];
    let cost = 0;
    for (const node of maps) {
      if (this.copies.has(node)) continue;
      cost += COSTS.get((node as NodeOf<'map'>).operation) ?? Infinity;
      for (const view of node.args) {
        if (this.#isComputed(node, view)) maps.add(view.node);
        else if (isLarge(view) && !this.#read.has(view.node)) arrays.add(view.node);
      }
      if (arrays.size > 1 || cost + READ_COST * arrays.size > READ_COST + WRITE_COST) return false;
    }
    return true;
  }

  compute(node: Node): Node {
    let copy = this.copies.get(node);
    if (!copy) {
      const args = node.args.map((view) => {
        if (this.#isComputed(node, view)) return { ...view, node: this.compute(view.node) };
        this.read(view);
        return view;
      });
      copy = { ...node, id: node.id + this.#fraction, args };
      this.copies.set(node, copy);
    }
    return copy;
  }

  #isComputed(reader: Node, view: View): boolean {
    return fuses(reader, view) && !this.#isStored(view.node);
  }
}

/** The same computation, in which large maps have copies wherever that is cheaper. It redirects their readers. */
export function withRecomputation(flow: Dataflow): Dataflow {
  const isFree = (node: Node): boolean =>
    node.size > MOST_IN_CACHE &&
    !flow.outputs.has(node) &&
    flow.readers(node).every(({ reader, view }) => fuses(reader, view));
  /** The maps that need not be stored, as far as is known. */
  const free = new Set(flow.nodes.filter((node) => node.kind === 'map' && isFree(node)));
  if (free.size === 0) return flow;

  const stages = stagesOf(flow);
  const stageOf = ([first]: Fusable[]): number => stages.get(first) ?? 0;
  const clusters = clustersOf(flow, stages).sort((a, b) => stageOf(b) - stageOf(a));
  const copies: Node[] = [];
  const redirected = new Map<Node, View[]>();
  for (const [i, cluster] of clusters.entries()) {
    const members = new Set<Node>(cluster);
    const workspace = new Workspace((node) => !free.has(node), (i + 1) / (2 * clusters.length + 1));
    const inputs = cluster.flatMap(({ args }) => args).filter(({ node }) => !members.has(node));
    for (const view of inputs) if (!free.has(view.node)) workspace.read(view);
    for (const view of inputs.sort((a, b) => a.node.id - b.node.id)) {
      if (free.has(view.node) && workspace.isWorthComputing(view.node)) workspace.compute(view.node);
      else if (free.delete(view.node)) workspace.read(view);
    }
    if (workspace.copies.size === 0) continue;
    copies.push(...workspace.copies.values());
    const redirect = (view: View): View => ({ ...view, node: workspace.copies.get(view.node) ?? view.node });
    for (const member of cluster) redirected.set(member, member.args.map(redirect));
  }
  // Only now, so that every copy was made from the nodes as they were traced.
  for (const [node, args] of redirected) Object.assign(node, { args });

  const nodes = [...flow.nodes, ...copies].sort((a, b) => a.id - b.id);
  const used = new Set(flow.outputs);
  const isUsed = (node: Node): boolean => used.has(node) || !isFusable(node);
  for (const node of nodes.toReversed()) {
    if (isUsed(node)) for (const view of flow.reads(node)) used.add(view.node);
  }
  return new Dataflow(nodes.filter(isUsed), [...flow.outputs], flow.reads);
}
