import type { Node } from '../graph/node.js';
import { findCompounds } from './compounds.js';
import { type Dataflow, extentOf, isFusable } from './dataflow.js';
import { membersOf, type Unit } from './fuse.js';
import type { PlannedLoop } from './program.js';

function nameOf(node: Node): string {
  if (node.kind === 'piece') return 'concat';
  return 'operation' in node ? node.operation : node.kind;
}

/** A line that gives a unit's shape and operations. A loop's is followed by those of its body, indented. */
export function listUnit(unit: Unit, flow: Dataflow, loop: PlannedLoop | undefined): string[] {
  if (loop) {
    return [
      loop.guarded ? 'while' : `loop × ${loop.count}`,
      ...loop.program.listing.map((line) => `  ${line}`),
    ];
  }
  const members = membersOf(unit);
  const [first] = members;
  // Its pieces have done the work.
  if (first.kind === 'concat') return [];
  if (first.kind === 'host') return [`host ${first.task.name}`];
  const shape = isFusable(first)
    ? [extentOf(first)]
    : (first.args.find(({ node }) => node.size > 0) ?? first.args[0]).shape;
  const compounds = findCompounds(unit.maps, flow);
  const merged = new Set([...compounds.values()].flatMap(({ nodes }) => nodes));
  const names = members
    .filter((node) => !merged.has(node))
    .map((node) => compounds.get(node)?.operation ?? nameOf(node));
  return [`[${shape.join(', ')}] ${names.join(' ')}`];
}

/** How many words each line of `listUnit` writes. A value that only its own unit reads stays in registers. */
export function writtenBy(unit: Unit, flow: Dataflow, loop: PlannedLoop | undefined): number[] {
  if (loop) return [0, ...loop.program.written];
  const { head } = unit;
  if (head?.kind === 'concat') return [];
  const members = new Set(membersOf(unit));
  const isStored = (node: Node): boolean =>
    flow.outputs.has(node) || flow.readers(node).some(({ reader }) => !members.has(reader));
  const stored = head?.kind === 'host' ? head.results : [...members].filter(isStored);
  return [stored.reduce((sum, { size }) => sum + size, 0)];
}
