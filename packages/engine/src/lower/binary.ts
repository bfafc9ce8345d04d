import { map } from '../graph/elementwise.js';
import { sameShape } from '../graph/layout.js';
import type { DType } from '../graph/node.js';
import type { Lowering, Lowerings } from './lowering.js';
import { leaky } from './unary.js';

/** The operation for each type of input that has one. */
type ByType = Partial<Record<DType, string>>;

function binary(operations: ByType, resultType?: DType): Lowering {
  return (graph, { a, b }) => {
    const operation = a.dtype === b.dtype ? operations[a.dtype] : undefined;
    return operation ? map(graph, operation, [a, b], resultType ?? a.dtype) : undefined;
  };
}

function arithmetic(operation: string): Lowering {
  return binary({ float32: operation, int32: `${operation}Int` });
}

function comparison(operation: string): Lowering {
  return binary({ float32: operation, bool: operation, int32: `${operation}Int` }, 'bool');
}

function swapped(lowering: Lowering): Lowering {
  return (graph, { a, b }, attrs) => lowering(graph, { a: b, b: a }, attrs);
}

export const BINARY: Lowerings = {
  Add: arithmetic('add'),
  Sub: arithmetic('sub'),
  Multiply: arithmetic('mul'),
  Maximum: arithmetic('max'),
  Minimum: arithmetic('min'),
  Mod: arithmetic('mod'),
  RealDiv: binary({ float32: 'div' }),
  FloorDiv: binary({ int32: 'floorDivInt' }),
  Pow: binary({ float32: 'pow' }),
  Atan2: binary({ float32: 'atan2' }),

  Equal: comparison('equal'),
  NotEqual: comparison('notEqual'),
  Less: comparison('less'),
  LessEqual: comparison('lessEqual'),
  Greater: swapped(comparison('less')),
  GreaterEqual: swapped(comparison('lessEqual')),
  LogicalAnd: binary({ bool: 'mul' }),
  LogicalOr: binary({ bool: 'max' }),

  SquaredDifference: (graph, { a, b }) => {
    if (a.dtype !== 'float32' || b.dtype !== 'float32') return undefined;
    const difference = map(graph, 'sub', [a, b]);
    return map(graph, 'mul', [difference, difference]);
  },
  Prelu: (graph, { x, alpha }) =>
    x.dtype === 'float32' && alpha.dtype === 'float32' ? leaky(graph, x, alpha) : undefined,
  AddN: (graph, inputs) => {
    const terms = Object.values(inputs);
    if (terms.some(({ dtype }) => dtype !== 'float32')) return undefined;
    return terms.reduce((sum, term) => map(graph, 'add', [sum, term]));
  },
  Select: (graph, { condition, t, e }) => {
    const fits = condition.dtype === 'bool' && t.dtype === e.dtype && sameShape(condition.shape, t.shape);
    return fits ? map(graph, 'select', [condition, t, e], t.dtype) : undefined;
  },
};
