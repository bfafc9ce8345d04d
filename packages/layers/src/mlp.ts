import {
  type Key,
  type Module,
  requireBoolean,
  requireNoOtherOptions,
  requireOneOf,
  requirePositiveCount,
  ThalwegError,
} from '@thalweg/core';
import { describeValue, requireKey, split } from '@thalweg/tensor';
import { type Activation, type ActivationName, activation, activationNames } from './activations.js';
import { linear, requireWidth } from './linear.js';
import { defineModule } from './module.js';

export interface MlpOptions {
  key: Key;
  inputs: number;
  /** The width of each hidden layer. */
  hidden: readonly number[];
  outputs: number;
  /** After each hidden layer. Default `silu`. */
  activation?: ActivationName | Activation;
  /** Whether each weight is divided by its largest singular value. Default false. */
  spectralNorm?: boolean;
}

/** Linear layers, named `layers.0` and so on, with an activation between them. Maps `[..., inputs]` to `[..., outputs]`. */
export function mlp({
  key,
  inputs,
  hidden,
  outputs,
  activation: name = 'silu',
  spectralNorm = false,
  ...rest
}: MlpOptions): Module {
  requireKey('mlp', key);
  requireNoOtherOptions('mlp', rest);
  requireBoolean('mlp', { spectralNorm });
  if (!Array.isArray(hidden)) {
    throw new ThalwegError(
      `mlp: hidden must be a list of widths, such as [64, 64], got ${describeValue(hidden)}.`,
    );
  }
  requirePositiveCount('mlp', {
    inputs,
    outputs,
    ...Object.fromEntries(hidden.map((n, i) => [`hidden[${i}]`, n])),
  });
  if (typeof name !== 'function') requireOneOf(activationNames)('mlp', { activation: name });
  const activate = activation(name);
  const widths = [inputs, ...hidden, outputs];
  const layers = split(key, widths.length - 1).map((layerKey, i) =>
    linear({ key: layerKey, inputs: widths[i], outputs: widths[i + 1], spectralNorm }),
  );

  return defineModule({ layers }, (x) => {
    requireWidth('mlp', x, inputs);
    return layers.reduce((h, layer, i) => layer.forward(i === 0 ? h : activate(h)), x);
  });
}
