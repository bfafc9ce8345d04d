import type * as tf from '@tensorflow/tfjs-core';
import { matmul } from '../graph/contractions.js';
import { map } from '../graph/elementwise.js';
import type { Graph } from '../graph/graph.js';
import { transpose } from '../graph/layout.js';
import type { Value } from '../graph/node.js';
import { BINARY } from './binary.js';
import type { Inputs, Lowering, Lowerings } from './lowering.js';
import { UNARY } from './unary.js';

function transposeMatrices(x: Value): Value {
  const order = [...x.shape.keys()];
  return transpose(x, [...order.slice(0, -2), ...order.slice(-2).reverse()]);
}

function product(
  graph: Graph,
  inputs: Inputs,
  { transposeA, transposeB }: tf.BatchMatMulAttrs,
): Value | undefined {
  const isMatrices = ({ shape, dtype }: Value): boolean => shape.length >= 2 && dtype === 'float32';
  if (!Object.values(inputs).every(({ dtype }) => dtype === 'float32')) return undefined;
  if (!isMatrices(inputs.a) || !isMatrices(inputs.b)) return undefined;
  const a = transposeA ? transposeMatrices(inputs.a) : inputs.a;
  const b = transposeB ? transposeMatrices(inputs.b) : inputs.b;
  return a.shape.at(-1) === b.shape.at(-2) ? matmul(graph, a, b) : undefined;
}

const ACTIVATIONS: Readonly<Record<tf.fused.Activation, Lowering>> = {
  linear: (_, { x }) => x,
  relu: UNARY.Relu,
  relu6: UNARY.Relu6,
  elu: UNARY.Elu,
  sigmoid: UNARY.Sigmoid,
  leakyrelu: UNARY.LeakyRelu,
  prelu: BINARY.Prelu,
};

export const MATMULS: Lowerings = {
  BatchMatMul: product,
  _FusedMatMul: (graph, inputs, attrs: tf._FusedMatMulAttrs) => {
    const y = product(graph, inputs, attrs);
    const activate = ACTIVATIONS[attrs.activation ?? 'linear'];
    if (!y || !activate) return undefined;
    const x = inputs.bias ? map(graph, 'add', [y, inputs.bias]) : y;
    return activate(graph, { x, alpha: inputs.preluActivationWeights }, {
      alpha: attrs.leakyreluAlpha,
    } as never);
  },
};
