import { isDense, sizeOf } from '../graph/layout.js';
import { type Node, type View, viewKey } from '../graph/node.js';
import { withChains } from './chains.js';
import { findCompounds } from './compounds.js';
import { type Dataflow, extentOf, type Fusable } from './dataflow.js';

export interface Step {
  readonly operation: string;
  /** One, unless the operation is a compound. */
  readonly results: readonly number[];
  readonly args: readonly number[];
}

/** Fused maps for the element-wise interpreter. Its slots are the reads, then the writes, then registers. */
export interface MapProgram {
  readonly size: number;
  readonly reads: readonly View[];
  readonly writes: readonly Node[];
  readonly steps: readonly Step[];
  /** Whether `written` may take the place of `read`, because no step looks at that afterwards. */
  mayOverwrite(written: Node, read: Node): boolean;
}

interface Statement {
  readonly results: readonly Node[];
  readonly operation: string;
  readonly args: readonly View[];
}

/** For a product that is the first or the second argument of an operation, the one step that does both. */
const WITH_PRODUCT: Readonly<Record<string, readonly string[] | undefined>> = {
  add: ['mulAdd', 'mulAdd'],
  sub: ['mulSub', 'subMul'],
  mul: ['mulMul', 'mulMul'],
};

/** A statement for each node, in order, but that compounds and products are merged with their last reader. */
function statementsOf(maps: readonly Fusable[], flow: Dataflow): Statement[] {
  const isUsedOnce = (node: Node): boolean => !flow.outputs.has(node) && flow.readers(node).length === 1;
  const statements = new Map<Node, Statement>(
    maps.map((node) => [
      node,
      { results: [node], operation: node.kind === 'map' ? node.operation : 'copy', args: node.args },
    ]),
  );
  for (const [root, compound] of findCompounds(maps, flow)) {
    for (const node of compound.nodes) statements.delete(node);
    statements.set(root, compound);
  }
  for (const [node, { results, operation, args }] of statements) {
    const side = args.findIndex(
      (arg) => statements.get(arg.node)?.operation === 'mul' && isUsedOnce(arg.node),
    );
    const merged = WITH_PRODUCT[operation]?.[side];
    if (!merged) continue;
    statements.delete(args[side].node);
    statements.set(node, { results, operation: merged, args: [...args[side].node.args, args[1 - side]] });
  }
  return [...statements.values()];
}

export function mapProgram(maps: readonly Fusable[], flow: Dataflow): MapProgram {
  const members = new Set<Node>(maps);
  const escapes = (node: Node): boolean =>
    flow.outputs.has(node) || flow.readers(node).some(({ reader }) => !members.has(reader));
  const writes: Node[] = maps.filter(escapes);
  const statements = statementsOf(maps, flow);

  const reads = new Map<string, View>();
  const lastRead = new Map<Node, number>();
  for (const [index, { args }] of statements.entries()) {
    for (const arg of args) {
      if (!members.has(arg.node)) reads.set(viewKey(arg), arg);
      lastRead.set(arg.node, index);
    }
  }

  const readSlots = [...reads.keys()];
  const slots = new Map(writes.map((node, i) => [node, reads.size + i]));
  const firstRegister = reads.size + writes.length;
  const free: number[] = [];
  let slotCount = firstRegister;
  const steps = statements.map(({ results: nodes, operation, args: views }, index): Step => {
    const args = views.map((view) => slots.get(view.node) ?? readSlots.indexOf(viewKey(view)));
    const finished = args.filter((slot, i) => slot >= firstRegister && lastRead.get(views[i].node) === index);
    free.push(...new Set(finished));
    for (const node of nodes) slots.set(node, slots.get(node) ?? free.pop() ?? slotCount++);
    return { operation, results: nodes.map((node) => slots.get(node) as number), args };
  });

  const size = extentOf(maps[0]);
  const isStart = (view: View): boolean => view.offset === 0 && sizeOf(view.shape) === size && isDense(view);
  return {
    size,
    reads: [...reads.values()],
    writes,
    steps: withChains(steps, size, firstRegister),
    mayOverwrite: (written, read) =>
      read.size < 2 * size &&
      [...reads.values()].every((view) => view.node !== read || isStart(view)) &&
      (lastRead.get(read) ?? steps.length) <=
        statements.findIndex(({ results }) => results.includes(written)),
  };
}
