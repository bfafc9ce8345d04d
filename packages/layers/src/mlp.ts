import type * as tf from '@tensorflow/tfjs-core';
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
import { type ActivationChoice, activationLayer, requireActivation } from './activations.js';
import { dropout, requireRate } from './dropout.js';
import { linear, requireWidth } from './linear.js';
import { childContext, defineModule } from './module.js';
import { normalization } from './norms.js';

export interface MlpOptions {
  key: Key;
  inputs: number;
  /** The width of each hidden layer. */
  hidden: readonly number[];
  outputs: number;
  /** After each hidden layer. Default `silu`. */
  activation?: ActivationChoice;
  /** After the last layer. Default none. */
  outputActivation?: ActivationChoice;
  /** Before each hidden layer's activation. Default `none`. */
  norm?: 'none' | 'batch' | 'layer';
  /** The rate of dropout after each hidden layer's activation. Default 0. */
  dropout?: number;
  /** Default true. */
  bias?: boolean;
  /** Whether each weight is divided by its largest singular value. Default false. */
  spectralNorm?: boolean;
}

/** Refuses what is not a list of widths. */
export function requireWidths(caller: string, lists: Readonly<Record<string, readonly number[]>>): void {
  for (const [name, widths] of Object.entries(lists)) {
    if (!Array.isArray(widths)) {
      throw new ThalwegError(
        `${caller}: ${name} must be a list of widths, such as [64, 64], got ${describeValue(widths)}.`,
      );
    }
    requirePositiveCount(caller, Object.fromEntries(widths.map((width, i) => [`${name}[${i}]`, width])));
  }
}

/**
 * Each hidden layer is h ← dropout(f(norm(h W + b))), and a linear layer follows. Maps `[..., inputs]` to
 * `[..., outputs]`. Its parts are named `layers.0`, `norms.0`, `activations.0` and so on.
 */
export function mlp(options: MlpOptions): Module {
  const {
    key,
    inputs,
    hidden,
    outputs,
    activation = 'silu',
    outputActivation,
    norm = 'none',
    dropout: rate = 0,
    bias = true,
    spectralNorm = false,
    ...rest
  } = options;
  requireKey('mlp', key);
  requireNoOtherOptions('mlp', rest);
  requireBoolean('mlp', { bias, spectralNorm });
  requirePositiveCount('mlp', { inputs, outputs });
  requireWidths('mlp', { hidden });
  requireActivation('mlp', { activation, ...(outputActivation !== undefined && { outputActivation }) });
  requireOneOf(['none', 'batch', 'layer'])('mlp', { norm });
  requireRate('mlp', { dropout: rate });

  const widths = [inputs, ...hidden, outputs];
  const layers = split(key, widths.length - 1).map((layerKey, i) =>
    linear({ key: layerKey, inputs: widths[i], outputs: widths[i + 1], bias, spectralNorm }),
  );
  const norms = norm === 'none' ? [] : hidden.map((width) => normalization(norm, width));
  const activations = hidden.map(() => activationLayer(activation));
  if (outputActivation) activations.push(activationLayer(outputActivation));
  const drop = rate > 0 ? dropout({ rate }) : undefined;

  return defineModule({ layers, norms, activations }, (x, context) => {
    requireWidth('mlp', x, inputs);
    const applyLayer = (input: tf.Tensor, layer: Module, i: number): tf.Tensor => {
      const h = [layer, norms[i], activations[i]].reduce((y, part) => part?.forward(y, context) ?? y, input);
      return drop && i < hidden.length ? drop.forward(h, childContext(context, i)) : h;
    };
    return layers.reduce(applyLayer, x);
  });
}
