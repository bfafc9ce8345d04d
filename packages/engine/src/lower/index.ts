import type { KernelFunc, TensorInfo } from '@tensorflow/tfjs-core';
import type { Graph } from '../graph/graph.js';
import { sizeOf } from '../graph/layout.js';
import type { Value } from '../graph/node.js';
import { BINARY } from './binary.js';
import { BINARY_PRODUCT } from './binary-product.js';
import { CONVOLUTIONS } from './convolution.js';
import { CUBIC_SPLINE } from './cubic-spline.js';
import { EINSUM } from './einsum.js';
import { INDEXING } from './indexing.js';
import { LAYOUT } from './layout.js';
import { isNumeric, type Lowerings } from './lowering.js';
import { MATMULS } from './matmul.js';
import { NEAREST } from './nearest.js';
import { POOLING } from './pooling.js';
import { REDUCTIONS } from './reduction.js';
import { RESIZING } from './resize.js';
import { SOURCES } from './sources.js';
import { SPLINES } from './spline.js';
import { TREE } from './tree.js';
import { TREE_FILTER } from './tree-filter.js';
import { UNARY } from './unary.js';

export const LOWERINGS: Lowerings = {
  ...UNARY,
  ...BINARY,
  ...LAYOUT,
  ...REDUCTIONS,
  ...MATMULS,
  ...EINSUM,
  ...CONVOLUTIONS,
  ...POOLING,
  ...RESIZING,
  ...INDEXING,
  ...SOURCES,
  ...SPLINES,
  ...TREE,
  ...TREE_FILTER,
  ...NEAREST,
  ...CUBIC_SPLINE,
  ...BINARY_PRODUCT,
};

/** A lowering adds up to two axes, and the kernels take eight. */
const MAX_RANK = 6;

/** One call of a tfjs kernel. Inputs that were left out are not listed. */
export interface KernelCall {
  readonly name: string;
  readonly inputs: readonly (readonly [name: string, tensor: TensorInfo])[];
  readonly attrs: object | undefined;
}

export function callOf(name: string, { inputs, attrs }: Parameters<KernelFunc>[0]): KernelCall {
  const given = Object.entries(inputs ?? {}).filter(([, tensor]) => tensor) as [string, TensorInfo][];
  return { name, inputs: given, attrs };
}

/** The results of a kernel as values of `graph`, or undefined if it has no fast form for these inputs. */
export function lower(
  graph: Graph,
  { name, inputs, attrs }: KernelCall,
  read: (tensor: TensorInfo) => Value,
): Value | Value[] | undefined {
  const lowering = LOWERINGS[name];
  const fits = ({ shape, dtype }: TensorInfo): boolean =>
    isNumeric(dtype) && shape.length <= MAX_RANK && (sizeOf(shape) > 0 || lowering.takesEmpty === true);
  if (!lowering || !inputs.every(([, tensor]) => fits(tensor))) return undefined;
  const values = Object.fromEntries(inputs.map(([input, tensor]) => [input, read(tensor)]));
  const results = lowering(graph, values, attrs as never);
  const settle = (x: Value): Value => (sizeOf(x.shape) > 0 ? x : graph.empty(x.shape, x.dtype));
  return Array.isArray(results) ? results.map(settle) : results && settle(results);
}
