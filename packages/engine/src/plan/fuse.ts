import { type Node, viewKey } from '../graph/node.js';
import { type Dataflow, type Fusable, isAligned, isFusable } from './dataflow.js';
import { stagesOf } from './stages.js';

/** As `kMaxSlots` in kernels/vm/format.h, less what one more operation can add. */
const SLOT_BUDGET = 64 - 6;

/** What one instruction computes: a node that is not a map, or fused maps, or a matmul and then fused maps. */
export interface Unit {
  head?: Node;
  readonly maps: Fusable[];
}

export function membersOf({ head, maps }: Unit): Node[] {
  return head ? [head, ...maps] : maps;
}

/** The connected sets of maps within each stage, each in the order it was traced. */
export function clustersOf(flow: Dataflow, stages: ReadonlyMap<Node, number>): Fusable[][] {
  const unassigned = new Set(flow.nodes.filter(isFusable));
  const clusters: Fusable[][] = [];
  for (const seed of unassigned) {
    const cluster = [seed];
    unassigned.delete(seed);
    for (const member of cluster) {
      const neighbours = [
        ...member.args.map(({ node }) => node),
        ...flow.readers(member).map(({ reader }) => reader),
      ];
      for (const other of neighbours as Fusable[]) {
        if (stages.get(other) === stages.get(seed) && unassigned.delete(other)) cluster.push(other);
      }
    }
    clusters.push(cluster.sort((a, b) => a.id - b.id));
  }
  return clusters;
}

/** Cuts a cluster into runs that each fit the interpreter's slots: operands read, operands written and registers. */
function chop(flow: Dataflow, cluster: readonly Fusable[]): Unit[] {
  const units: Unit[] = [];
  const read = new Set<string>();
  /** For each value of the run that is still wanted, how many uses it has left. */
  const pending = new Map<Node, number>();
  let peak = SLOT_BUDGET;
  /** The elements that one row of partial sums covers. Threads divide a run at multiples of it. */
  let piece: number | undefined;
  for (const node of cluster) {
    const own = node.kind === 'partialSums' ? node.rows * node.width : undefined;
    // A product that waits to be merged with its reader holds two registers in place of one.
    if (read.size + pending.size + 2 * peak > SLOT_BUDGET || (own && piece && own !== piece)) {
      units.push({ maps: [] });
      read.clear();
      pending.clear();
      peak = 0;
      piece = undefined;
    }
    piece ??= own;
    units[units.length - 1].maps.push(node);
    for (const arg of node.args) {
      const uses = pending.get(arg.node);
      if (uses === undefined) read.add(viewKey(arg));
      else if (uses > 1) pending.set(arg.node, uses - 1);
      else pending.delete(arg.node);
    }
    pending.set(node, flow.readers(node).length + (flow.outputs.has(node) ? 1 : 0));
    peak = Math.max(peak, pending.size);
  }
  return units;
}

/** The unit that can run on each block of a matmul's result while it is in cache, if there is one. */
function epilogueOf(
  matmul: Node,
  flow: Dataflow,
  stages: ReadonlyMap<Node, number>,
  unitOf: ReadonlyMap<Node, Unit>,
): Unit | undefined {
  const nextStage = (stages.get(matmul) ?? 0) - 1;
  const first = flow.readers(matmul).filter(({ reader }) => stages.get(reader) === nextStage);
  const unit = first.length > 0 ? unitOf.get(first[0].reader) : undefined;
  const isAlone = first.every(({ reader, view }) => unitOf.get(reader) === unit && isAligned(reader, view));
  // A product that waited for later work, such as the optimiser's, would hold on to the recomputed values of its part.
  const isPrompt = matmul.part === 0 || unit?.maps.every(({ part }) => part === matmul.part);
  // Its blocks would cut through partial sums.
  const hasSums = unit?.maps.some(({ kind }) => kind === 'partialSums');
  return isAlone && isPrompt && !hasSums && !unit?.head ? unit : undefined;
}

/** Orders units as they were traced, except that each follows all that it reads. */
function schedule(flow: Dataflow, unitOf: ReadonlyMap<Node, Unit>): Unit[] {
  const sourcesOf = (unit: Unit): Unit[] =>
    membersOf(unit)
      .flatMap((node) => flow.reads(node).flatMap((view) => unitOf.get(view.node) ?? []))
      .reverse();
  const order: Unit[] = [];
  const seen = new Set<Unit>();
  const path: { unit: Unit; sources: Unit[] }[] = [];
  const enter = (unit: Unit): void => {
    if (seen.has(unit)) return;
    seen.add(unit);
    path.push({ unit, sources: sourcesOf(unit) });
  };
  for (const node of flow.nodes) {
    const unit = unitOf.get(node);
    if (unit && node === (unit.maps.at(-1) ?? unit.head)) enter(unit);
    while (path.length > 0) {
      const { unit: current, sources } = path[path.length - 1];
      const source = sources.pop();
      if (source) enter(source);
      else {
        order.push(current);
        path.pop();
      }
    }
  }
  return order;
}

/** Groups the nodes of a scope into instructions, in the order they are to run. */
export function fuse(flow: Dataflow): Unit[] {
  const stages = stagesOf(flow);
  const unitOf = new Map<Node, Unit>();
  for (const unit of clustersOf(flow, stages).flatMap((cluster) => chop(flow, cluster))) {
    for (const node of unit.maps) unitOf.set(node, unit);
  }
  for (const node of flow.nodes) {
    if (isFusable(node)) continue;
    const joined =
      node.kind === 'result'
        ? unitOf.get(node.of)
        : node.kind === 'matmul' && epilogueOf(node, flow, stages, unitOf);
    const unit = joined || { maps: [] };
    unit.head ??= node;
    unitOf.set(node, unit);
  }
  return schedule(flow, unitOf);
}
