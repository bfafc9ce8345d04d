import type * as tf from '@tensorflow/tfjs-core';
import { type Key, type Module, ThalwegError } from '@thalweg/core';
import { requireFunction, requireNoOtherOptions, requirePositiveCount } from '@thalweg/core/internal';
import { requireKey } from '@thalweg/tensor/internal';
import { probeColumns } from '../columns.js';
import { type MlpOptions, mlp } from '../mlp.js';

/** The column of each state variable, as `[..., 1]`. */
export type StateColumns<State extends string> = Readonly<Record<State, tf.Tensor>>;

/** What a variable is computed by. Give one of `key`, `network` and `fixed`. */
export interface VariableSource<State extends string> {
  /** Makes the variable an MLP. */
  key?: Key;
  /** The widths of that MLP. Default four layers of 30. */
  hidden?: readonly number[];
  /** The activation of that MLP. Default `tanh`. */
  activation?: MlpOptions['activation'];
  /** Any module from `[n, states]` to `[n, outputs]`, such as a KAN or a DeepSet. The variable owns it. */
  network?: Module;
  /** A known function, which gives `[..., outputs]`. */
  fixed?: (states: StateColumns<State>) => tf.Tensor;
  /** Default as many as `network` gives, or else 1. */
  outputs?: number;
}

function namesGiven(options: object): string[] {
  return Object.entries(options).flatMap(([option, value]) => (value === undefined ? [] : [option]));
}

/** The module that the options ask for, and its outputs. A fixed function has no module. */
export function resolveSource<State extends string>(
  caller: string,
  inputs: number,
  { key, hidden, activation, network, fixed, outputs, ...rest }: VariableSource<State>,
): { network?: Module; outputs: number } {
  requireNoOtherOptions(caller, rest);
  if (outputs !== undefined) requirePositiveCount(caller, { outputs });
  const sources = namesGiven({ key, network, fixed });
  if (sources.length !== 1) {
    throw new ThalwegError(
      `${caller}: give one of key (for an MLP), network and fixed, got ${sources.join(' and ') || 'none'}.`,
    );
  }
  if (key !== undefined) {
    requireKey(caller, key);
    const shape = { inputs, hidden: hidden ?? [30, 30, 30, 30], outputs: outputs ?? 1 };
    return { network: mlp({ key, ...shape, activation: activation ?? 'tanh' }), outputs: shape.outputs };
  }
  const [unused] = namesGiven({ hidden, activation });
  if (unused) {
    throw new ThalwegError(
      `${caller}: ${unused} is for the MLP that key makes. Leave it out with ${sources[0]}.`,
    );
  }
  if (network === undefined) {
    requireFunction(caller, { fixed });
    return { outputs: outputs ?? 1 };
  }
  const width = probeColumns(caller, 'network', network, inputs);
  if (outputs === undefined || outputs === width) return { network, outputs: width };
  throw new ThalwegError(
    `${caller}: outputs is ${outputs}, but network maps [n, ${inputs}] to [n, ${width}]. Leave outputs out.`,
  );
}
