import { densify } from './arrays.js';
import type { Graph } from './graph.js';
import { sizeOf } from './layout.js';
import { type Value, valueOfNode } from './node.js';

/** One call of a kernel in `THALWEG_FUSED_KERNELS` of kernels/vm/operations.h. */
export interface FusedCall {
  readonly kernel: string;
  /** Whole numbers, in the order of the kernel's own struct of settings. */
  readonly settings: readonly number[];
  /** In the kernel's order, with undefined for those that it does not read. It gets each one dense. */
  readonly args: readonly (Value | undefined)[];
  /** That of the float32 result. */
  readonly shape: readonly number[];
}

export function fused(graph: Graph, { kernel, settings, args, shape }: FusedCall): Value {
  const arrays = args.map((arg) => (arg ? densify(graph, arg) : graph.empty([0], 'float32')));
  const node = graph.primitive({ kind: 'fused', operation: kernel, settings }, sizeOf(shape), arrays);
  return valueOfNode(node, shape, 'float32');
}
