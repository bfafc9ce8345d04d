import type * as tf from '@tensorflow/tfjs-core';
import { map } from '../graph/elementwise.js';
import type { Graph } from '../graph/graph.js';
import type { Value } from '../graph/node.js';
import { BINARY } from './binary.js';
import type { Inputs, Lowering } from './lowering.js';
import { UNARY } from './unary.js';

export type ActivationAttrs = Pick<tf._FusedMatMulAttrs, 'activation' | 'leakyreluAlpha'>;

const ACTIVATIONS: Readonly<Record<tf.fused.Activation, Lowering>> = {
  linear: (_, { x }) => x,
  relu: UNARY.Relu,
  relu6: UNARY.Relu6,
  elu: UNARY.Elu,
  sigmoid: UNARY.Sigmoid,
  leakyrelu: UNARY.LeakyRelu,
  prelu: BINARY.Prelu,
};

/** What the kernels of `tf.fused` do after their product `y`: they add any bias, and activate. */
export function activated(
  graph: Graph,
  y: Value | undefined,
  { bias, preluActivationWeights: alpha }: Inputs,
  { activation, leakyreluAlpha }: ActivationAttrs,
): ReturnType<Lowering> {
  const activate = ACTIVATIONS[activation ?? 'linear'];
  if (!y || !activate) return undefined;
  const x = bias ? map(graph, 'add', [y, bias]) : y;
  return activate(graph, { x, alpha }, { alpha: leakyreluAlpha } as never);
}
