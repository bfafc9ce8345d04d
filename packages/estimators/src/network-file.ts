// A network's parameters in a model file, each under `network.` and its path.
import * as tf from '@tensorflow/tfjs-core';
import type { Module } from '@thalweg/core';
import type { Safetensors } from '@thalweg/data';
import { scoped } from '@thalweg/tensor';
import type { ModelFile } from './model-file.js';

type Network = Pick<Module, 'parameters'>;

export function networkTensors({ parameters }: Network): Safetensors['tensors'] {
  return Object.fromEntries(
    Object.entries(parameters).map(([path, variable]) => [
      `network.${path}`,
      { shape: variable.shape, values: Float32Array.from(variable.dataSync()) },
    ]),
  );
}

export function restoreNetwork({ parameters }: Network, file: ModelFile): void {
  for (const [path, variable] of Object.entries(parameters)) {
    const values = Float32Array.from(file.tensor(`network.${path}`, variable.shape));
    scoped(() => variable.assign(tf.tensor(values, variable.shape)));
  }
}
