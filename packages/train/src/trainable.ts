import * as tf from '@tensorflow/tfjs-core';
import { type Module, ThalwegError } from '@thalweg/core';
import { describeValue } from '@thalweg/tensor/internal';

/** The variables that may be changed. There must be one. */
export function trainable(caller: string, parameters: Module['parameters']): Module['parameters'] {
  const entries = Object.entries(parameters ?? {});
  const stray = entries.find(([, value]) => !(value instanceof tf.Variable));
  if (stray) {
    throw new ThalwegError(
      `${caller}: parameter ${stray[0]} must be a tf.Variable, got ${describeValue(stray[1])}.`,
    );
  }
  const chosen = entries.filter(([, variable]) => variable.trainable);
  if (chosen.length === 0) throw new ThalwegError(`${caller}: there is no trainable parameter.`);
  return Object.fromEntries(chosen);
}
