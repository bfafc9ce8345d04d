import * as tf from '@tensorflow/tfjs-core';
import {
  type Conditioning,
  type ForwardContext,
  type GenerativeModel,
  type Module,
  type Owner,
  owner,
} from '@thalweg/core';
import { defineModule } from '@thalweg/layers';
import { checkedResult } from '@thalweg/tensor/internal';
import { requireNetworks } from '../checks.js';

/** What the network of a flow is told besides x. Only what the model was given is there. */
export interface FlowContext extends ForwardContext, Conditioning {
  /** Float32 `[n]`, from 0 at the source to 1 at the data. */
  readonly time?: tf.Tensor;
}

/** Maps `[n, ...shape]` to the same shape. */
export type FlowNetwork = Module<FlowContext>;

/** The network's output at `x`, at one time or at one for each row. */
export function runNetwork(
  caller: string,
  network: FlowNetwork,
  x: tf.Tensor,
  { time, ...context }: FlowContext,
): tf.Tensor {
  const times = time && { time: tf.broadcastTo(time, [x.shape[0]]) };
  return checkedResult(caller, 'the network', network.forward(x, { ...context, ...times }), x.shape);
}

/** What a model does, apart from what it owns. */
export type Methods<Model> = Omit<Model, keyof Owner | 'parameters'>;

/** A model that owns the networks, and lists their parameters under their names. */
export function owning<Model extends GenerativeModel>(
  caller: string,
  networks: Readonly<Record<string, FlowNetwork>>,
  methods: Methods<Model>,
): Model {
  requireNetworks(caller, networks);
  const { parameters, dispose } = defineModule(networks, (x) => x);
  return owner({ ...methods, parameters }, dispose) as unknown as Model;
}
