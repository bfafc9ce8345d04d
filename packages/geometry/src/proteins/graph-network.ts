import * as tf from '@tensorflow/tfjs-core';
import type { Key, Module } from '@thalweg/core';
import { defineModule, layerNorm, linear, mlp } from '@thalweg/layers';
import { split } from '@thalweg/tensor';

export interface GraphContext {
  /** The weight of the edge from node j to node i in each relation: `[n, relations, nodes, nodes]`. */
  readonly edges: tf.Tensor;
}

type Sizes = Readonly<Record<'inputs' | 'outputs' | 'features' | 'blocks' | 'relations', number>>;

/** hᵢ + MLP(hᵢ, m₁, m₂, …), where relation r brings the message mᵣ = Σⱼ edgeᵣᵢⱼ Wᵣ hⱼ. */
function graphBlock(key: Key, { features, relations }: Sizes): Module<GraphContext> {
  const width = Math.ceil(features / 4);
  const [messageKey, updateKey] = split(key);
  const norm = layerNorm({ features });
  const message = linear({ key: messageKey, inputs: features, outputs: relations * width });
  const update = mlp({
    key: updateKey,
    inputs: features + relations * width,
    hidden: [2 * features],
    outputs: features,
    activation: 'silu',
  });
  return defineModule<GraphContext>({ norm, message, update }, (x, { edges }) => {
    const [rows, nodes] = x.shape as [number, number];
    const h = norm.forward(x);
    const sent = tf.transpose(tf.reshape(message.forward(h), [rows, nodes, relations, width]), [0, 2, 1, 3]);
    const received = tf.reshape(tf.transpose(tf.matMul(edges, sent), [0, 2, 1, 3]), [rows, nodes, -1]);
    return tf.add(x, update.forward(tf.concat([h, received], 2)));
  });
}

/** Message passing on a graph with several kinds of edge. Maps `[n, nodes, inputs]` to `[n, nodes, outputs]`. */
export function graphNetwork(key: Key, sizes: Sizes): Module<GraphContext> {
  const { inputs, outputs, features } = sizes;
  const [inputKey, outputKey, ...blockKeys] = split(key, 2 + sizes.blocks);
  const input = linear({ key: inputKey, inputs, outputs: features });
  const blocks = blockKeys.map((blockKey) => graphBlock(blockKey, sizes));
  const norm = layerNorm({ features });
  const output = linear({ key: outputKey, inputs: features, outputs });
  return defineModule<GraphContext>({ input, blocks, norm, output }, (x, context) =>
    output.forward(norm.forward(blocks.reduce((h, block) => block.forward(h, context), input.forward(x)))),
  );
}
