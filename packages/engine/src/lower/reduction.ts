import type * as tf from '@tensorflow/tfjs-core';
import { util } from '@tensorflow/tfjs-core';
import { reshape } from '../graph/arrays.js';
import { reduce, reduceRun } from '../graph/contractions.js';
import { cast, map } from '../graph/elementwise.js';
import type { Graph } from '../graph/graph.js';
import { sizeOf } from '../graph/layout.js';
import type { DType, Value } from '../graph/node.js';
import type { Lowering, Lowerings } from './lowering.js';

/** `Max` names its axes differently from the others. */
type ReductionAttrs = Partial<tf.SumAttrs & tf.MaxAttrs>;

/** Reduces `axes`, and leaves them at length 1. */
type Reducer = (graph: Graph, x: Value, axes: number[]) => Value | undefined;

function reduction(reducer: Reducer): Lowering<ReductionAttrs> {
  return (graph, { x }, { axis, reductionIndices, keepDims }) => {
    const axes = util.parseAxisParam(axis ?? reductionIndices ?? [...x.shape.keys()], [...x.shape]);
    const result = new Set(axes).size === axes.length ? reducer(graph, x, axes) : undefined;
    const remaining = x.shape.filter((_, other) => !axes.includes(other));
    return result && !keepDims ? reshape(graph, result, remaining) : result;
  };
}

function byType(operations: Partial<Record<DType, string>>): Reducer {
  return (graph, x, axes) => {
    const operation = operations[x.dtype];
    return operation ? reduce(graph, operation, x, axes) : undefined;
  };
}

function locating(operation: string): Reducer {
  return (graph, x, axes) =>
    x.dtype !== 'int32' && axes.length === 1
      ? reduceRun(graph, operation, x, [axes[0], axes[0] + 1], 'int32')
      : undefined;
}

export const REDUCTIONS: Lowerings = {
  Sum: reduction(byType({ float32: 'sum', int32: 'sumInt' })),
  Prod: reduction(byType({ float32: 'prod' })),
  Max: reduction(byType({ float32: 'max', int32: 'maxInt' })),
  Min: reduction(byType({ float32: 'min', int32: 'minInt' })),
  All: reduction(byType({ bool: 'min' })),
  Any: reduction(byType({ bool: 'max' })),
  ArgMax: reduction(locating('argMax')),
  ArgMin: reduction(locating('argMin')),
  Mean: reduction((graph, x, axes) => {
    const count = sizeOf(axes.map((axis) => x.shape[axis]));
    return map(graph, 'div', [reduce(graph, 'sum', cast(graph, x, 'float32'), axes), count]);
  }),
  Softmax: (graph, { logits }, { dim }: tf.SoftmaxAttrs) => {
    const last = logits.shape.length - 1;
    if (logits.dtype !== 'float32' || last < 0 || (dim !== -1 && dim !== last)) return undefined;
    const weights = map(graph, 'exp', [map(graph, 'sub', [logits, reduce(graph, 'max', logits, [last])])]);
    return map(graph, 'div', [weights, reduce(graph, 'sum', weights, [last])]);
  },
};
