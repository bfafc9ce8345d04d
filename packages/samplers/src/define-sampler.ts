import * as tf from '@tensorflow/tfjs-core';
import type { ChainState, Key, Sampler } from '@thalweg/core';
import { mapTree, scoped } from '@thalweg/tensor';
import { requireKey } from '@thalweg/tensor/internal';
import { requirePosition } from './chains.js';

/** Calls each function that a sampler was given. While those compute the same thing, so does the sampler. */
export type Probe = (position: tf.Tensor, key: Key) => unknown;

const probes = new WeakMap<Sampler, Probe>();

/** The sampler's own probe, or else a whole step. */
export function probeOf(sampler: Sampler): Probe {
  return probes.get(sampler) ?? ((position, key) => sampler.step(key, sampler.init(position)));
}

/** Gives a sampler's methods the promised manners: they check their arguments, leak nothing, and return new tensors. */
export function defineSampler<State extends ChainState>(
  name: string,
  methods: Sampler<State> & { probe?: Probe },
): Sampler<State> {
  const fresh = <Result>(compute: () => Result): Result => scoped(() => mapTree(tf.clone, compute()));
  const { init, step, adapt, tuned, defaultWarmup, probe } = methods;
  const sampler: Sampler<State> = {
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
  if (probe) probes.set(sampler, probe);
  return sampler;
}
