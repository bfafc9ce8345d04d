import assert from 'node:assert/strict';
import * as tf from '@tensorflow/tfjs-core';
import type { ChainState, Energy, Key, Sampler } from '@thalweg/core';
import { compile, foldIn, key, scan } from '@thalweg/tensor';
import {
  agreement,
  type Contract,
  contract,
  draw,
  expectClose,
  expectCompiles,
  expectNoLeak,
  formOf,
} from './checks.js';

const standardNormal: Energy = (x) => tf.mul(0.5, tf.sum(tf.square(x), [...x.shape.keys()].slice(1)));

/** `make` gives a sampler of an energy on rows of shape `event`. It must mix on a standard normal in 300 steps. */
export function samplerContract(make: (energy: Energy, event: readonly number[]) => Sampler): Contract {
  const on = (check: (sampler: Sampler, state: ChainState) => unknown) => (): unknown => {
    const sampler = make(standardNormal, [3]);
    return check(sampler, sampler.init(draw(1, [16, 3])));
  };
  const advance = (sampler: Sampler, source: Key, state: ChainState): ChainState => {
    const transition = sampler.step(source, state);
    return sampler.adapt?.(transition) ?? transition.state;
  };
  return [
    ...contract({
      'keeps the form of its state, and reports on each chain, for any shape of event': () => {
        for (const shape of [[4], [1, 1], [4, 3], [4, 2, 3], [0, 3]]) {
          const sampler = make(standardNormal, shape.slice(1));
          const state = sampler.init(draw(1, shape));
          const transition = sampler.step(key(0), state);
          assert.deepEqual(transition.state.position.shape, shape);
          assert.equal(formOf(transition.state), formOf(state));
          for (const value of Object.values(transition.info)) assert.deepEqual(value.shape, [shape[0]]);
        }
      },
      'depends on its key, and on nothing hidden': on((sampler, state) => {
        const after = (seed: number): unknown => sampler.step(key(seed), state).state.position.arraySync();
        assert.deepEqual(after(0), after(0));
        assert.notDeepEqual(after(0), after(1));
      }),
      'carries its step count and tuning over from an earlier state': on((sampler, start) => {
        const state = advance(sampler, key(0), start);
        const resumed = sampler.init(state.position, state);
        expectClose(sampler.step(key(1), resumed), sampler.step(key(1), state));
      }),
      'takes far chains to a standard normal': () => {
        const sampler = make(standardNormal, [2]);
        const step = (state: ChainState, index: tf.Tensor): { state: ChainState } => ({
          state: sampler.step(foldIn(key(0), index), state).state,
        });
        const run = compile((x: tf.Tensor) => scan(step, sampler.init(x), { length: 300 }).state.position);
        const { mean, variance } = tf.moments(run(tf.fill([8000, 2], 2)), 0);
        // Standard errors are 0.011 and 0.016. The rest is room for the bias of an unadjusted sampler.
        expectClose(mean, [0, 0], 0.05);
        expectClose(variance, [1, 1], 0.08);
      },
      compiles: on((sampler, state) =>
        expectCompiles((source, now) => advance(sampler, source, now), key(0), state),
      ),
      'returns new tensors and leaks nothing': on((sampler, state) => {
        const transition = sampler.step(key(0), state);
        expectNoLeak(() => sampler.init(state.position, state));
        expectNoLeak(() => sampler.step(key(0), state));
        expectNoLeak(() => sampler.adapt?.(transition));
      }),
    }),
    ...agreement(on((sampler, state) => sampler.step(key(1), advance(sampler, key(0), state)))),
  ];
}
