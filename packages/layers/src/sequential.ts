import type * as tf from '@tensorflow/tfjs-core';
import { type ForwardContext, type Module, ThalwegError } from '@thalweg/core';
import { describeValue } from '@thalweg/tensor/internal';
import { childContext, defineModule } from './module.js';

/** A module, or a function that has no parameters. */
export type Stage<Context = ForwardContext> = Module<Context> | ((x: tf.Tensor) => tf.Tensor);

/**
 * Applies the stages in turn, and owns them. Each module gets the context, with a key of its own. Parameters are named
 * by position, as in `0.weight`.
 */
export function sequential<Context extends ForwardContext = ForwardContext>(
  stages: readonly Stage<Context>[],
): Module<Context> {
  const needed = 'sequential: expected a list of modules and functions';
  if (!Array.isArray(stages)) throw new ThalwegError(`${needed}, got ${describeValue(stages)}.`);
  const modules = stages.map((stage: Stage<Context>, i) => {
    if (typeof stage === 'function') return defineModule<Context>({}, (x) => stage(x));
    if (typeof stage?.forward === 'function') return stage;
    throw new ThalwegError(`${needed}, but item ${i} is ${describeValue(stage)}.`);
  });
  return defineModule<Context>(Object.fromEntries(modules.entries()), (x, context) =>
    modules.reduce((h, module, i) => module.forward(h, childContext(context, i)), x),
  );
}
