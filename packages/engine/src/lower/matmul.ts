import type * as tf from '@tensorflow/tfjs-core';
import { reshape } from '../graph/arrays.js';
import { matmul } from '../graph/contractions.js';
import { convolution } from '../graph/convolution.js';
import type { Graph } from '../graph/graph.js';
import { sizeOf, transpose } from '../graph/layout.js';
import type { Value } from '../graph/node.js';
import { UNIT_AXIS } from '../graph/windows.js';
import { activated } from './activation.js';
import type { Inputs, Lowerings } from './lowering.js';

function transposeMatrices(x: Value): Value {
  const order = [...x.shape.keys()];
  return transpose(x, [...order.slice(0, -2), ...order.slice(-2).reverse()]);
}

/** From this depth on, and for a result that is small beside it. */
const LEAST_LONG_DEPTH = 2048;

/**
 * A layer's gradient xᵀ dy over many rows, as that of a pointwise convolution: threads then share the rows, and dy is
 * not packed. It gives undefined for any other product.
 */
function longProduct(graph: Graph, a: Value, b: Value): Value | undefined {
  const [channels, depth] = a.shape.slice(-2);
  const outputs = b.shape[b.shape.length - 1];
  const images = transposeMatrices(a);
  const isLong = depth >= LEAST_LONG_DEPTH && depth >= 4 * Math.max(channels, outputs) && channels > 1;
  const areMatrices = [a, b].every(({ shape }) => sizeOf(shape, 0, shape.length - 2) === 1);
  if (!isLong || !areMatrices || depth * Math.max(channels, outputs) >= 2 ** 29) return undefined;
  const axes = [UNIT_AXIS, UNIT_AXIS, { ...UNIT_AXIS, length: depth, count: depth }];
  const sums = convolution(
    graph,
    'convolve',
    'filter',
    { batch: 1, axes, channels, outputs },
    { images, responses: b },
  );
  return reshape(graph, sums, [
    ...Array(Math.max(a.shape.length, b.shape.length) - 2).fill(1),
    channels,
    outputs,
  ]);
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
  if (a.shape.at(-1) !== b.shape.at(-2)) return undefined;
  return (transposeA && !transposeB ? longProduct(graph, a, b) : undefined) ?? matmul(graph, a, b);
}

export const MATMULS: Lowerings = {
  BatchMatMul: product,
  _FusedMatMul: (graph, inputs, attrs: tf._FusedMatMulAttrs) =>
    activated(graph, product(graph, inputs, attrs), inputs, attrs),
};
