import type { Graph } from './graph.js';
import { denseLayout, sizeOf } from './layout.js';
import { type DType, type HostTask, type Node, type Value, valueOfNode } from './node.js';

export interface ArraySpec {
  readonly shape: readonly number[];
  readonly dtype: DType;
}

/** Adds a node that hands `inputs` to JavaScript, and takes back arrays as `outputs` describe them. */
export function host(
  graph: Graph,
  task: HostTask,
  inputs: readonly Value[],
  outputs: readonly ArraySpec[],
): Value[] {
  const scope = graph.innermost(inputs);
  // JavaScript can reach only the frame of the current scope, so the inputs are copied there.
  const args = inputs.map((input) => {
    const node = sizeOf(input.shape) > 0 ? graph.copy(input, scope) : graph.empty([0], input.dtype).node;
    return { node, ...denseLayout([node.size]) };
  });
  const results: Node[] = [];
  const node = graph.create({ kind: 'host', task, results }, 0, args, scope);
  return outputs.map(({ shape, dtype }) => {
    const result = graph.create({ kind: 'result', of: node }, sizeOf(shape), [], scope);
    result.needs.push(node);
    results.push(result);
    return result.size > 0 ? valueOfNode(result, shape, dtype) : graph.empty(shape, dtype);
  });
}
