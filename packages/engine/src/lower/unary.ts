import type * as tf from '@tensorflow/tfjs-core';
import { backend_util } from '@tensorflow/tfjs-core';
import { cast, map, type Operand } from '../graph/elementwise.js';
import type { Graph } from '../graph/graph.js';
import type { DType, Value } from '../graph/node.js';
import { isNumeric, type Lowering, type Lowerings } from './lowering.js';

type Apply = (operation: string, ...operands: Operand[]) => Value;

/** A kernel of one float32 input, as a formula. */
function formula<Attrs>(define: (f: Apply, x: Value, attrs: Attrs) => Value, dtype: DType = 'float32') {
  const lowering: Lowering<Attrs> = (graph, { x }, attrs) => {
    if (x.dtype !== 'float32') return undefined;
    return { ...define((operation, ...operands) => map(graph, operation, operands), x, attrs), dtype };
  };
  return lowering;
}

/** Each of these kernels is the operation of the same name. */
const DIRECT = `Abs Sign Floor Ceil Round Sqrt Rsqrt Exp Expm1 Log Log1p Sigmoid Softplus Tanh Erf
  Sin Cos Tan Asin Acos Atan Sinh Cosh Asinh Acosh Atanh`.split(/\s+/);

const negate = formula((f, x) => f('neg', x));
const { SELU_SCALE, SELU_SCALEALPHA } = backend_util;

export function leaky(graph: Graph, x: Value, slope: Operand): Value {
  return map(graph, 'select', [map(graph, 'less', [x, 0]), map(graph, 'mul', [x, slope]), x]);
}

export const UNARY: Lowerings = {
  ...Object.fromEntries(DIRECT.map((name) => [name, formula((f, x) => f(name.toLowerCase(), x))])),
  Neg: (graph, { x }) =>
    x.dtype === 'int32' ? map(graph, 'subInt', [0, x], 'int32') : negate(graph, { x }, undefined),
  Square: formula((f, x) => f('mul', x, x)),
  Reciprocal: formula((f, x) => f('div', 1, x)),
  Step: formula((f, x, { alpha }: tf.StepAttrs) => f('step', x, alpha)),
  ClipByValue: formula((f, x, { clipValueMin: low, clipValueMax: high }: tf.ClipByValueAttrs) =>
    f('select', f('less', high, x), high, f('select', f('less', x, low), low, x)),
  ),

  Relu: formula((f, x) => f('max', x, 0)),
  Relu6: formula((f, x) => f('min', f('max', x, 0), 6)),
  Elu: formula((f, x) => f('select', f('less', x, 0), f('expm1', x), x)),
  Selu: formula((f, x) =>
    f('select', f('less', x, 0), f('mul', f('expm1', x), SELU_SCALEALPHA), f('mul', x, SELU_SCALE)),
  ),
  LeakyRelu: (graph, { x }, { alpha }: tf.LeakyReluAttrs) =>
    x.dtype === 'float32' ? leaky(graph, x, alpha) : undefined,

  IsNan: formula((f, x) => f('notEqual', x, x), 'bool'),
  IsInf: formula((f, x) => f('equal', f('abs', x), Number.POSITIVE_INFINITY), 'bool'),
  IsFinite: formula((f, x) => f('less', f('abs', x), Number.POSITIVE_INFINITY), 'bool'),
  LogicalNot: (graph, { x }) => (x.dtype === 'bool' ? map(graph, 'equal', [x, 0], 'bool') : undefined),
  Cast: (graph, { x }, { dtype }: tf.CastAttrs) => (isNumeric(dtype) ? cast(graph, x, dtype) : undefined),
};
