import * as tf from '@tensorflow/tfjs-core';
import type { Key, Module } from '@thalweg/core';
import { requireNoOtherOptions } from '@thalweg/core/internal';
import { defineModule } from '@thalweg/layers';
import { split } from '@thalweg/tensor';
import { requireKey } from '@thalweg/tensor/internal';
import { build } from '../build.js';
import { requireObject, requireWidth } from '../check.js';
import { createLayer, type LayerChoice } from '../kinds.js';
import type { KanLayer } from '../layer.js';
import {
  type Aggregation,
  aggregate,
  type GraphBatch,
  requireAggregation,
  requireNodeRows,
} from './graph-batch.js';

/** The options of {@link graphLayer}. */
export interface GraphLayerOptions {
  key: Key;
  inputs: number;
  outputs: number;
  /** The kind and options of its two layers. Default splines. */
  layer?: LayerChoice;
  /** How a node combines its messages. Default `sum`. */
  aggregation?: Aggregation;
}

/** A KAN layer that passes messages along a graph's links. */
export interface GraphLayer extends Omit<Module, 'forward'> {
  /** What a node makes of its own features. */
  readonly own: KanLayer;
  /** What it sends along its links. */
  readonly message: KanLayer;
  /** The arithmetic for one node. Each link adds `outputs` more. */
  readonly flops: number;
  /** From `[nodes, inputs]` to `[nodes, outputs]`. */
  forward(x: tf.Tensor, batch: GraphBatch): tf.Tensor;
}

const CALLER = 'graphLayer';

/** h′ᵥ = own(hᵥ) + Σ message(hᵤ), over the links u → v. A message is computed once for each node, not for each link. */
export function graphLayer(options: GraphLayerOptions): GraphLayer {
  requireObject(CALLER, 'options', options);
  const { key, inputs, outputs, layer = {}, aggregation = 'sum', ...rest } = options;
  requireKey(CALLER, key);
  requireNoOtherOptions(CALLER, rest);
  requireAggregation(CALLER, { aggregation });
  const [own, message] = build((hold) =>
    split(key).map((part) => hold(createLayer(CALLER, layer, { key: part, inputs, outputs }))),
  );
  return Object.assign(defineModule({ own, message }, own.forward), {
    own,
    message,
    flops: own.flops + message.flops + outputs * (aggregation === 'mean' ? 2 : 1),
    forward(x: tf.Tensor, batch: GraphBatch): tf.Tensor {
      requireWidth(CALLER, x, inputs);
      requireNodeRows(CALLER, x, batch);
      if (batch.senders.size === 0) return own.forward(x);
      return tf.tidy(() => {
        const sent = tf.gather(message.forward(x), batch.senders);
        return tf.add(own.forward(x), aggregate(sent, batch.receivers, x.shape[0], aggregation));
      });
    },
  });
}
