import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { scoped } from '@thalweg/tensor';
import { describeValue } from '@thalweg/tensor/internal';
import { methodOf, parametersOf } from './methods.js';
import type { Scheme } from './scheme.js';

/** The parameters that {@link shiftScheme} moves, in the order of its columns. */
export function learnableParameters(scheme: Scheme): string[] {
  return Object.keys(methodOf('learnableParameters', scheme).shifts);
}

/**
 * Moves a scheme's parameters within their physical ranges, by the output `[reaches, learnable parameters]` of any
 * module. An output of 0 keeps a parameter as it is. The result holds new tensors.
 */
export function shiftScheme(scheme: Scheme, shifts: tf.Tensor): Scheme {
  const moves = Object.entries(methodOf('shiftScheme', scheme).shifts);
  if (!(shifts instanceof tf.Tensor) || shifts.rank !== 2 || shifts.shape[1] !== moves.length) {
    throw new ThalwegError(
      `shiftScheme: expected shifts of shape [reaches, ${moves.length}], for ${learnableParameters(scheme).join(', ')}, ` +
        `got ${describeValue(shifts)}.`,
    );
  }
  const moved = scoped(() => {
    const values = parametersOf('shiftScheme', scheme, { count: shifts.shape[0] });
    const columns = tf.unstack(shifts, 1);
    return Object.fromEntries(moves.map(([name, move], i) => [name, move(values[name], columns[i])]));
  });
  return { method: scheme.method, parameters: { ...scheme.parameters, ...moved } };
}
