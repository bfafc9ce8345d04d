import type * as tf from '@tensorflow/tfjs-core';
import { type Key, type Module, ThalwegError } from '@thalweg/core';
import {
  requireBoolean,
  requireNoOtherOptions,
  requireOneOf,
  requirePositiveCount,
} from '@thalweg/core/internal';
import { checkpointed, split } from '@thalweg/tensor';
import { describeValue, requireKey } from '@thalweg/tensor/internal';
import { type ActivationChoice, activationLayer, requireActivation } from './activations.js';
import { dropout, requireRate } from './dropout.js';
import { type LinearOptions, linear, requireWidth } from './linear.js';
import { childContext, defineModule } from './module.js';
import { normalization } from './norms.js';

/** The options of {@link mlp}. */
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
  /** Whether a gradient keeps only every √n-th of the n layers' outputs, and computes the rest again. Default false. */
  gradientCheckpointing?: boolean;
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

/** What an MLP that is part of another layer takes from it. */
export interface MlpOverrides {
  /** Makes each linear layer. */
  readonly makeLinear?: (options: LinearOptions) => Module;
  readonly monteCarlo?: boolean;
}

/** {@link mlp}, with errors in the name of `caller`. */
export function namedMlp(
  caller: string,
  options: MlpOptions,
  { makeLinear = linear, monteCarlo = false }: MlpOverrides = {},
): Module {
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
    gradientCheckpointing = false,
    ...rest
  } = options;
  requireKey(caller, key);
  requireNoOtherOptions(caller, rest);
  requireBoolean(caller, { bias, spectralNorm, gradientCheckpointing });
  requirePositiveCount(caller, { inputs, outputs });
  requireWidths(caller, { hidden });
  requireActivation(caller, { activation, ...(outputActivation !== undefined && { outputActivation }) });
  requireOneOf(['none', 'batch', 'layer'])(caller, { norm });
  requireRate(caller, { dropout: rate });

  const widths = [inputs, ...hidden, outputs];
  const layers = split(key, widths.length - 1).map((layerKey, i) =>
    makeLinear({ key: layerKey, inputs: widths[i], outputs: widths[i + 1], bias, spectralNorm }),
  );
  const norms = norm === 'none' ? [] : hidden.map((width) => normalization(norm, width));
  const activations = hidden.map(() => activationLayer(activation));
  if (outputActivation) activations.push(activationLayer(outputActivation));
  const drop = rate > 0 ? dropout({ rate, monteCarlo }) : undefined;

  return defineModule({ layers, norms, activations }, (x, context) => {
    requireWidth(caller, x, inputs);
    const applyLayer = (input: tf.Tensor, layer: Module, i: number): tf.Tensor => {
      const h = [layer, norms[i], activations[i]].reduce((y, part) => part?.forward(y, context) ?? y, input);
      return drop && i < hidden.length ? drop.forward(h, childContext(context, i)) : h;
    };
    if (!gradientCheckpointing) return layers.reduce(applyLayer, x);
    const length = Math.ceil(Math.sqrt(layers.length));
    const applyRun = checkpointed((input: tf.Tensor, start: number) =>
      layers.slice(start, start + length).reduce((h, layer, i) => applyLayer(h, layer, start + i), input),
    );
    return layers.reduce((h, _, i) => (i % length === 0 ? applyRun(h, i) : h), x);
  });
}

/**
 * Each hidden layer is h ← dropout(f(norm(h W + b))), and a linear layer follows. Maps `[..., inputs]` to
 * `[..., outputs]`. Its parts are named `layers.0`, `norms.0`, `activations.0` and so on.
 */
export function mlp(options: MlpOptions): Module {
  return namedMlp('mlp', options);
}
