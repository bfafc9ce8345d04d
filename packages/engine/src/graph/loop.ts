import { ThalwegError } from '@thalweg/core';
import { densify } from './arrays.js';
import type { Graph } from './graph.js';
import { sizeOf } from './layout.js';
import { isWhole, type Loop, type Node, type Scope, type Value, valueOfNode } from './node.js';

/** As `kMaxNesting` in kernels/vm/format.h. */
const MAX_NESTING = 16;

export interface LoopSpec<Item> {
  /** At least 1. */
  readonly count: number;
  /** Whether the loop also ends as soon as the first carry, a bool scalar, is false. */
  readonly guarded: boolean;
  readonly carries: readonly Item[];
  /** Iteration i is given row i of each. */
  readonly inputs: readonly Item[];
}

export interface LoopResults<Item> {
  /** Of the same shapes and types as the carries that went in. */
  readonly carries: readonly Item[];
  /** What one iteration gives; from the loop, those of all iterations, stacked. */
  readonly outputs: readonly Item[];
}

export type LoopBody<Item> = (index: Item, carries: Item[], rows: Item[]) => LoopResults<Item>;

const hasElements = ({ shape }: Value): boolean => sizeOf(shape) > 0;

function traceBody(graph: Graph, scope: Scope, { carries, inputs }: LoopSpec<Value>, body: LoopBody<Value>) {
  const outer = graph.scope;
  graph.scope = scope;
  try {
    const index = graph.parameter([], 'int32');
    const current = carries.map(({ shape, dtype }) => graph.parameter(shape, dtype));
    const rows = inputs.map(({ shape, dtype }) => graph.parameter(shape.slice(1), dtype));
    const results = body(index, current, rows);
    const nodes = graph.outputs([...results.carries, ...results.outputs]);
    return { index, current, rows, results, nodes };
  } finally {
    scope.isOpen = false;
    graph.scope = outer;
  }
}

/** Traces `body` once, and adds a node that runs it many times. */
export function loop(graph: Graph, spec: LoopSpec<Value>, body: LoopBody<Value>): LoopResults<Value> {
  const { count, guarded } = spec;
  const scope: Scope = { depth: graph.scope.depth + 1, isOpen: true };
  if (scope.depth > MAX_NESTING) throw new ThalwegError(`compile: loops nest at most ${MAX_NESTING} deep.`);
  const initial = spec.carries.map((x) => densify(graph, x));
  const sources = spec.inputs.map((x) => densify(graph, x));
  const { index, current, rows, results, nodes } = traceBody(graph, scope, spec, body);

  const parts: Loop = { body: scope, count, guarded, index: index.node, carries: [], ports: [], stacks: [] };
  const node = graph.create({ kind: 'loop', loop: parts }, 0);
  const createResult = (size: number, source: Node): Node => {
    const result = graph.create({ kind: 'result', of: node }, size);
    result.needs.push(node, source);
    return result;
  };
  const addPort = (source: Value, { node: parameter }: Value, stride: number): void => {
    parts.ports.push({ source, parameter, stride });
    parameter.needs.push(source.node);
  };

  for (const [i, row] of rows.entries()) if (hasElements(row)) addPort(sources[i], row, row.node.size);
  const carries = initial.map((start, i) => {
    if (!hasElements(start)) return start;
    const parameter = current[i].node;
    const isUnchanged = results.carries[i].node === parameter && isWhole(results.carries[i]);
    if (isUnchanged && !(guarded && i === 0)) {
      addPort(start, current[i], 0);
      return start;
    }
    const result = createResult(parameter.size, parameter);
    parameter.needs.push(start.node, nodes[i], result);
    parts.carries.push({ initial: start, parameter, next: nodes[i], result });
    return valueOfNode(result, start.shape, start.dtype);
  });
  if (guarded) node.needs.push(parts.carries[0].parameter);

  const outputs = results.outputs.map((output, i) => {
    const shape = [count, ...output.shape];
    if (!hasElements(output)) return graph.empty(shape, output.dtype);
    const item = nodes[carries.length + i];
    const result = createResult(sizeOf(shape), item);
    parts.stacks.push({ item, result });
    return valueOfNode(result, shape, output.dtype);
  });
  return { carries, outputs };
}
