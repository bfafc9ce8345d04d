// Finds the formulas of kernels/simd/compound.h among fused maps. The bits are the same whether or not one is found.
import { type Node, type NodeOf, type View, viewKey } from '../graph/node.js';
import type { Dataflow, Fusable } from './dataflow.js';

/** The name of an argument, or an operation and its arguments. Two arguments of `add` or `mul` match in any order. */
type Pattern = string | Operation;
type Operation = readonly [string, Pattern] | readonly [string, Pattern, Pattern];

interface Compound {
  readonly operation: string;
  readonly arrays: readonly string[];
  readonly scalars: readonly string[];
  /** The last is made of all the others. */
  readonly results: readonly Pattern[];
}

const MEAN: Pattern = ['add', ['mul', 'mean', 'keep1'], ['mul', 'gradient', 'take1']];
const SQUARE: Pattern = ['mul', 'gradient', 'gradient'];
const MEAN_SQUARE: Pattern = ['add', ['mul', 'meanSquare', 'keep2'], ['mul', SQUARE, 'take2']];
const MAGNITUDE: Pattern = ['add', ['sqrt', ['mul', MEAN_SQUARE, 'correction2']], 'epsilon'];
const DIRECTION: Pattern = ['div', ['mul', MEAN, 'correction1'], MAGNITUDE];

function adamStep(operation: string, direction: Pattern, ...more: string[]): Compound {
  const moments = ['keep1', 'take1', 'keep2', 'take2', 'correction1', 'correction2'];
  return {
    operation,
    arrays: ['gradient', 'mean', 'meanSquare', 'parameter'],
    scalars: [...moments, 'epsilon', 'rate', 'scale', ...more],
    results: [MEAN, MEAN_SQUARE, ['add', 'parameter', ['mul', ['mul', direction, 'rate'], 'scale']]],
  };
}

const COMPOUNDS: readonly Compound[] = [
  adamStep('adam', DIRECTION),
  adamStep('adamW', ['add', DIRECTION, ['mul', 'parameter', 'decay']], 'decay'),
];

/** One step that stands for its last result and for `nodes`, which that is made of. */
export interface Match {
  readonly operation: string;
  readonly args: readonly View[];
  readonly results: readonly Node[];
  readonly nodes: readonly Node[];
}

type Bindings = ReadonlyMap<Pattern, View>;

/** Every way in which `root` is the compound's last result, with all of its operations among `members`. */
function bindingsOf({ scalars, results }: Compound, root: Node, members: ReadonlySet<Node>): Bindings[] {
  const operate = ([operation, ...parts]: Operation, node: Node, known: Bindings): Bindings[] => {
    if (!members.has(node) || (node as NodeOf<'map'>).operation !== operation) return [];
    const orders =
      operation === 'add' || operation === 'mul' ? [node.args, node.args.toReversed()] : [node.args];
    return orders.flatMap((args) =>
      parts.reduce<Bindings[]>((ways, part, i) => ways.flatMap((way) => bind(part, args[i], way)), [known]),
    );
  };
  const bind = (pattern: Pattern, view: View, known: Bindings): Bindings[] => {
    const earlier = known.get(pattern);
    if (earlier) return viewKey(earlier) === viewKey(view) ? [known] : [];
    const bound = new Map(known).set(pattern, view);
    if (typeof pattern !== 'string') return operate(pattern, view.node, bound);
    return !scalars.includes(pattern) || (view.shape.length === 0 && !members.has(view.node)) ? [bound] : [];
  };
  return operate(results.at(-1) as Operation, root, new Map());
}

/**
 * A compound that ends at `root`. Its step takes the place of `root`, so no earlier member may read its results, and
 * nothing else may read what lies between.
 */
function matchCompound(root: Node, members: ReadonlySet<Node>, flow: Dataflow): Match | undefined {
  for (const compound of COMPOUNDS) {
    const [bindings] = bindingsOf(compound, root, members);
    if (!bindings) continue;
    const at = (pattern: Pattern): View => bindings.get(pattern) as View;
    const results = [...compound.results.slice(0, -1).map((pattern) => at(pattern).node), root];
    const nodes = [...bindings.keys()].flatMap((part) => (typeof part === 'string' ? [] : at(part).node));
    const args = [...compound.arrays, ...compound.scalars].map(at);
    const isInside = (node: Node): boolean => node === root || nodes.includes(node);
    const isFree = (node: Node): boolean =>
      results.includes(node)
        ? flow
            .readers(node)
            .every(({ reader }) => isInside(reader) || reader.id > root.id || !members.has(reader))
        : !flow.outputs.has(node) && flow.readers(node).every(({ reader }) => isInside(reader));
    const isDistinct = new Set(nodes).size === nodes.length && !args.some(({ node }) => isInside(node));
    if (isDistinct && nodes.every(isFree)) return { operation: compound.operation, args, results, nodes };
  }
  return undefined;
}

/** The compounds among a unit's maps, each under its last node. */
export function findCompounds(maps: readonly Fusable[], flow: Dataflow): Map<Node, Match> {
  const found = new Map<Node, Match>();
  // Every compound takes a square root, so most units need no search.
  if (!maps.some((node) => node.kind === 'map' && node.operation === 'sqrt')) return found;
  const members = new Set<Node>(maps);
  const claimed = new Set<Node>();
  for (const root of maps) {
    const match = matchCompound(root, members, flow);
    if (!match || match.nodes.some((node) => claimed.has(node))) continue;
    for (const node of [...match.nodes, root]) claimed.add(node);
    found.set(root, match);
  }
  return found;
}
