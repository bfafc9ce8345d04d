import type { Node, NodeOf, Scope } from '../graph/node.js';
import type { OperationNames } from './encode.js';
import { Liveness } from './liveness.js';
import { planScope } from './plan-scope.js';
import type { HostSite } from './program.js';

/** All that a machine needs to run a graph. It holds no node, so the graph can be collected. */
export interface Plan {
  readonly code: Int32Array;
  readonly literals: Int32Array;
  /** In words. */
  readonly arenaSize: number;
  /** Which of the parameters it reads. It takes only those, in this order. */
  readonly usedInputs: readonly number[];
  readonly hosts: readonly HostSite[];
  /** A line for each instruction. */
  readonly listing: readonly string[];
  /** For each line, how many words it writes. */
  readonly written: readonly number[];
}

/** Plans how to compute `outputs`, which `Graph.outputs` gave, from `parameters`. */
export function plan(
  names: OperationNames,
  scope: Scope,
  parameters: readonly Node[],
  outputs: readonly Node[],
): Plan {
  const live = new Liveness(outputs);
  const hosts: HostSite[] = [];
  const offsets = new Map<NodeOf<'constant'>, number>();
  let literalCount = 0;
  const literalOffset = (node: NodeOf<'constant'>): number => {
    if (!offsets.has(node)) {
      offsets.set(node, literalCount);
      literalCount += node.size;
    }
    return offsets.get(node) as number;
  };

  const usedInputs = [...parameters.keys()].filter((i) => parameters[i].size > 0 && live.has(parameters[i]));
  const inputs = usedInputs.map((i) => parameters[i]);
  const { code, frameSize, listing, written } = planScope(
    { names, live, hosts, literalOffset },
    scope,
    inputs,
    outputs,
  );
  const literals = new Int32Array(literalCount);
  for (const [{ words }, offset] of offsets) literals.set(words, offset);
  return { code: Int32Array.from(code), literals, arenaSize: frameSize, usedInputs, hosts, listing, written };
}
