// What the workloads that train one of our networks beside its PyTorch twin have in common.
import * as tf from '@tensorflow/tfjs-core';
import type { Module } from '@thalweg/core';
import { key } from '@thalweg/tensor';
import { adam, createTrainer } from '@thalweg/train';
import { type Arrays, mapValues } from './arrays.js';
import type { Tensors } from './energies.js';
import type { Trial } from './workload.js';

type Trained = Pick<Module, 'parameters' | 'dispose'>;

/** The first values of a new network's parameters, by their paths. It disposes the network. */
export function initialWeights(network: Trained): Arrays {
  const weights = mapValues(network.parameters, (variable) => ({
    shape: variable.shape,
    values: Float32Array.from(variable.dataSync()),
  }));
  network.dispose();
  return weights;
}

/** A step of Adam from `weights`. Its `update` is how far they have moved, in the order of their names. */
export function adamStep(
  { parameters }: Trained,
  weights: Tensors,
  batch: tf.Tensor[],
  loss: (...batch: tf.Tensor[]) => tf.Tensor,
  learningRate: number,
): Trial {
  const names = Object.keys(weights).sort();
  for (const name of names) parameters[name].assign(weights[name]);
  const trainer = createTrainer<tf.Tensor[]>({
    parameters,
    objective: (_, given) => loss(...given),
    optimizer: adam({ learningRate }),
    key: key(0),
  });
  const change = (name: string): tf.Tensor => tf.reshape(tf.sub(parameters[name], weights[name]), [-1]);
  return {
    run: () => ({ loss: [trainer.step(batch).loss] }),
    inspect: () => ({ update: tf.concat(names.map(change)).dataSync() }),
  };
}
