import { backend_util } from '@tensorflow/tfjs-core';
import type { Graph } from './graph.js';
import { broadcast, collapse, sizeOf } from './layout.js';
import { asFloats, type DType, isWhole, type Value, valueOfNode } from './node.js';

/** A number stands for a float32 constant. */
export type Operand = Value | number;

/** The float that every element is known to equal, if there is one. */
function knownValue(value: Value): number | undefined {
  const { node, offset } = value;
  return node.kind === 'constant' && collapse(value).shape.length === 0
    ? asFloats(node.words)[offset]
    : undefined;
}

/** x, if `value` is −x. */
function negated(value: Value): Value | undefined {
  const { node } = value;
  if (node.kind !== 'map' || node.operation !== 'neg') return undefined;
  const [source] = node.args;
  return isWhole(source) && source.node.size === node.size ? { ...value, node: source.node } : undefined;
}

/** xⁿ by repeated squaring. */
function wholePower(graph: Graph, x: Value, n: number): Value {
  if (n < 0) return map(graph, 'div', [1, wholePower(graph, x, -n)]);
  if (n <= 1) return n === 1 ? x : graph.scalar(1);
  const half = wholePower(graph, x, n >> 1);
  const square = map(graph, 'mul', [half, half]);
  return n % 2 === 1 ? map(graph, 'mul', [square, x]) : square;
}

type Rewrite = (graph: Graph, args: Value[]) => Value | undefined;

/** All but that of `pow`, which may differ in the last place or two, give the same bits for every input. */
const REWRITES: Readonly<Record<string, Rewrite | undefined>> = {
  neg: (_, [x]) => negated(x),
  add: (graph, [a, b]) => {
    const [minusA, minusB] = [negated(a), negated(b)];
    if (minusB) return map(graph, 'sub', [a, minusB]);
    return minusA && map(graph, 'sub', [b, minusA]);
  },
  sub: (graph, [a, b]) => {
    const minusB = negated(b);
    if (minusB) return map(graph, 'add', [a, minusB]);
    return Object.is(knownValue(b), 0) ? a : undefined;
  },
  mul: (_, [a, b]) => {
    if (knownValue(a) === 1) return b;
    return knownValue(b) === 1 ? a : undefined;
  },
  div: (graph, [a, b]) => {
    const divisor = knownValue(b) ?? Number.NaN;
    const exponent = Math.round(Math.log2(divisor));
    return Math.abs(exponent) < 126 && 2 ** exponent === divisor
      ? map(graph, 'mul', [a, 1 / divisor])
      : undefined;
  },
  pow: (graph, [a, b]) => {
    const n = knownValue(b) ?? Number.NaN;
    return Number.isInteger(n) && Math.abs(n) <= 8 ? wholePower(graph, a, n) : undefined;
  },
  select: (_, [condition, a, b]) => {
    const known = knownValue(condition);
    if (known === undefined) return undefined;
    return known === 0 ? b : a;
  },
};

const COMMUTATIVE: ReadonlySet<string> = new Set(['add', 'mul', 'max', 'min', 'equal', 'notEqual']);

/** One element-wise operation of kernels/vm/operations.h, with broadcasting. */
export function map(
  graph: Graph,
  operation: string,
  operands: readonly Operand[],
  dtype: DType = 'float32',
): Value {
  const given = operands.map((operand) => (typeof operand === 'number' ? graph.scalar(operand) : operand));
  const shape = given.reduce(
    (joint: number[], arg) => backend_util.assertAndGetBroadcastShape(joint, [...arg.shape]),
    [],
  );
  const rewritten = REWRITES[operation]?.(graph, given);
  if (rewritten) return broadcast({ ...rewritten, dtype }, shape);

  // Along an axis where every argument repeats, the result repeats too, and is computed once.
  const args = given.map((arg) => broadcast(arg, shape));
  const distinct = shape.map((length, axis) => (args.some((arg) => arg.strides[axis] !== 0) ? length : 1));
  const views = args.map((arg) => collapse({ ...arg, shape: distinct }));
  if (COMMUTATIVE.has(operation)) views.sort((a, b) => a.node.id - b.node.id);
  const node = graph.primitive({ kind: 'map', operation }, sizeOf(distinct), views);
  return broadcast(valueOfNode(node, distinct, dtype), shape);
}

/** An operation whose result depends on each element's position, and on scalar arguments. */
export function generate(
  graph: Graph,
  operation: string,
  scalars: readonly Value[],
  shape: readonly number[],
  dtype: DType,
): Value {
  if (sizeOf(shape) === 0) return graph.empty(shape, dtype);
  const node = graph.primitive({ kind: 'map', operation }, sizeOf(shape), scalars.map(collapse));
  return valueOfNode(node, shape, dtype);
}

export function cast(graph: Graph, x: Value, dtype: DType): Value {
  if (x.dtype === dtype) return x;
  if (dtype === 'int32') return map(graph, 'toInt', [x], dtype);
  if (x.dtype === 'int32') {
    return dtype === 'bool' ? map(graph, 'notEqualInt', [x, 0], dtype) : map(graph, 'toFloat', [x]);
  }
  return dtype === 'bool' ? map(graph, 'notEqual', [x, 0], dtype) : { ...x, dtype };
}
