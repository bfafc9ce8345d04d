import * as tf from '@tensorflow/tfjs-core';
import type { Key, Module } from '@thalweg/core';
import { childContext, defineModule, dropout, layerNorm, mlp, parameter } from '@thalweg/layers';
import { type AttentionContext, multiHeadAttention } from '@thalweg/layers/attention';
import { normal, split } from '@thalweg/tensor';

interface InducedBlockOptions {
  key: Key;
  features: number;
  heads: number;
  hidden: number;
  dropout: number;
}

/**
 * A transformer block whose cost is linear in the points, as in the Set Transformer. Learned inducing points I gather
 * a summary s = I + attention(I, x), and then x ← x + attention(x, s) and x ← x + feedForward(x), each on normed input.
 */
export function inducedBlock(count: number, options: InducedBlockOptions): Module<AttentionContext> {
  const { features, heads, hidden, dropout: rate } = options;
  const keys = split(options.key, 4);
  const parts = {
    gather: multiHeadAttention({ key: keys[0], features, heads, dropout: rate }),
    spread: multiHeadAttention({ key: keys[1], features, heads, dropout: rate }),
    inducing: parameter(() => normal(keys[2], [1, count, features])),
    attentionNorm: layerNorm({ features }),
    summaryNorm: layerNorm({ features }),
    feedForward: mlp({
      key: keys[3],
      inputs: features,
      hidden: [hidden],
      outputs: features,
      activation: 'gelu',
      dropout: rate,
    }),
    feedForwardNorm: layerNorm({ features }),
  };
  const drop = dropout({ rate });
  return defineModule<AttentionContext>(parts, (x, { mask, ...context }) => {
    const child = (index: number): AttentionContext => childContext(context, index);
    const points = parts.attentionNorm.forward(x);
    const inducing = tf.tile(parts.inducing, [x.shape[0], 1, 1]);
    const summary = tf.add(inducing, parts.gather.forward(inducing, { ...child(0), memory: points, mask }));
    const news = parts.spread.forward(points, { ...child(1), memory: parts.summaryNorm.forward(summary) });
    const mixed = tf.add(x, drop.forward(news, child(2)));
    const change = parts.feedForward.forward(parts.feedForwardNorm.forward(mixed), child(3));
    return tf.add(mixed, drop.forward(change, child(4)));
  });
}
