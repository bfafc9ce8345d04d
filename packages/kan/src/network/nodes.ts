import * as tf from '@tensorflow/tfjs-core';
import { type Module, type NamedTensors, ThalwegError } from '@thalweg/core';
import { requireBoolean, requireCount, requireNoOtherOptions } from '@thalweg/core/internal';
import { defineModule } from '@thalweg/layers';
import { scoped } from '@thalweg/tensor';
import { requireList, requireObject } from '../check.js';
import { requireTensors } from '../define-layer.js';
import { positions, total } from '../lists.js';

/** The sum and product nodes after a layer, as plain data. */
export interface NodesDescription {
  /** How many nodes are one sum of edges. They come first. */
  readonly sums: number;
  /** How many consecutive sums each later node multiplies. */
  readonly products: readonly number[];
  /** Whether the scales and biases are trained. */
  readonly trainable: boolean;
}

/** After a layer: `scale` × Π (`sumScale` × sum + `sumBias`) + `bias`, over each node's sums. */
export interface KanNodes extends Module {
  readonly description: NodesDescription;
  /** How many sums it reads. */
  readonly inputs: number;
  readonly outputs: number;
  /** For each node, the positions of its sums. */
  readonly factors: readonly (readonly number[])[];
  readonly flops: number;
}

/** Checks a description, and counts its sums and its nodes. */
export function measureNodes(
  caller: string,
  description: NodesDescription,
): Pick<KanNodes, 'inputs' | 'outputs'> {
  requireObject(caller, 'nodes', description);
  const { sums, products, trainable, ...rest } = description;
  requireNoOtherOptions(caller, rest);
  requireCount(caller, { sums });
  requireBoolean(caller, { trainable });
  requireList(caller, 'products', products);
  if (!products.every((count) => Number.isSafeInteger(count) && count >= 2)) {
    throw new ThalwegError(
      `${caller}: products must give each product's count of factors, 2 or more, got [${products.join(', ')}].`,
    );
  }
  if (sums + products.length === 0)
    throw new ThalwegError(`${caller}: expected at least one node, got none.`);
  return { inputs: sums + total(products), outputs: sums + products.length };
}

/** One gather for each place in a product. Nodes with fewer factors read a column of ones. */
function multiply(sums: tf.Tensor, factors: KanNodes['factors']): tf.Tensor {
  const [rows, count] = sums.shape;
  const padded = tf.concat([sums, tf.ones([rows, 1])], 1);
  return positions(factors.reduce((most, { length }) => Math.max(most, length), 1))
    .map((place) =>
      tf.gather(
        padded,
        factors.map((own) => own[place] ?? count),
        1,
      ),
    )
    .reduce((product, factor) => tf.mul(product, factor));
}

/** Without `tensors`, the scales are 1 and the biases 0. */
export function createNodes(caller: string, description: NodesDescription, tensors?: NamedTensors): KanNodes {
  const { inputs, outputs } = measureNodes(caller, description);
  const { sums, products, trainable } = description;
  const shapes = { sumScale: [inputs], sumBias: [inputs], scale: [outputs], bias: [outputs] };
  if (tensors) requireTensors(caller, shapes, tensors);
  const variable = (name: keyof typeof shapes, start: number): tf.Variable =>
    tf.tidy(() => tf.variable(tensors?.[name] ?? tf.fill(shapes[name], start, 'float32'), trainable));
  const [sumScale, sumBias] = [variable('sumScale', 1), variable('sumBias', 0)];
  const [scale, bias] = [variable('scale', 1), variable('bias', 0)];

  let next = 0;
  const factors = [...positions(sums).fill(1), ...products].map((length) =>
    Array.from({ length }, () => next++),
  );
  const module = defineModule({ sumScale, sumBias, scale, bias }, (x) => {
    const shifted = tf.add(tf.mul(x, sumScale), sumBias);
    return tf.add(tf.mul(products.length > 0 ? multiply(shifted, factors) : shifted, scale), bias);
  });
  return Object.assign(module, { description, inputs, outputs, factors, flops: 3 * inputs + outputs });
}

/** New nodes that are only those `kept`, which must be in ascending order. */
export function copyNodes(nodes: KanNodes, kept: readonly number[] = positions(nodes.outputs)): KanNodes {
  const { description, factors, parameters } = nodes;
  const products = kept.filter((node) => node >= description.sums).map((node) => factors[node].length);
  const sums = kept.flatMap((node) => factors[node]);
  return scoped(() =>
    createNodes(
      'kan',
      { ...description, sums: kept.length - products.length, products },
      {
        sumScale: tf.gather(parameters.sumScale, sums),
        sumBias: tf.gather(parameters.sumBias, sums),
        scale: tf.gather(parameters.scale, [...kept]),
        bias: tf.gather(parameters.bias, [...kept]),
      },
    ),
  );
}
