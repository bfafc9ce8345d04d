import * as tf from '@tensorflow/tfjs-core';
import type { ChainState, Sampler } from '@thalweg/core';
import { mapTree, requireKey, scoped } from '@thalweg/tensor';
import { requirePosition } from './chains.js';

/** Gives a sampler's methods the promised manners: they check their arguments, leak nothing, and return new tensors. */
export function defineSampler<State extends ChainState>(
  name: string,
  methods: Sampler<State>,
): Sampler<State> {
  const fresh = <Result>(compute: () => Result): Result => scoped(() => mapTree(tf.clone, compute()));
  const { init, step, adapt, tuned, defaultWarmup } = methods;
  return {
    init(position, earlier) {
      requirePosition(name, position);
      return fresh(() => init(position, earlier));
    },
    step(key, state) {
      requireKey(name, key);
      return fresh(() => step(key, state));
    },
    ...(adapt && { adapt: (transition, progress) => fresh(() => adapt(transition, progress)) }),
    ...(tuned && { tuned: (state) => fresh(() => tuned(state)) }),
    ...(defaultWarmup && { defaultWarmup }),
  };
}
