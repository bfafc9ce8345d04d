import type { Node } from '../graph/node.js';
import { findCompounds } from './compounds.js';
import { type Dataflow, membersOf, type Unit } from './fuse.js';
import type { PlannedLoop } from './program.js';

function nameOf(node: Node): string {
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
  if (first.kind === 'host') return [`host ${first.task.name}`];
  const shape = first.kind === 'map' || first.kind === 'concat' ? [first.size] : first.args[0].shape;
  const compounds = findCompounds(unit.maps, flow);
  const merged = new Set([...compounds.values()].flatMap(({ nodes }) => nodes));
  const names = members
    .filter((node) => !merged.has(node))
    .map((node) => compounds.get(node)?.operation ?? nameOf(node));
  return [`[${shape.join(', ')}] ${names.join(' ')}`];
}
