import * as tf from '@tensorflow/tfjs-core';
import type { Key } from '@thalweg/core';
import { requireNoOtherOptions, requirePositiveCount } from '@thalweg/core/internal';
import { foldIn, scoped, split } from '@thalweg/tensor';
import { gibbsStep, randomValues, repeat } from '../gibbs.js';
import type { Machine } from '../machine.js';
import type { NegativeSampler } from './negative-sampler.js';

/** The options of {@link persistentChains}, {@link randomHiddenChains} and {@link randomVisibleChains}. */
export interface ChainOptions {
  /** k, the rounds of Gibbs sampling for each update. Default 1. */
  steps?: number;
  /** Default the number of rows in the batch: for chains that persist, in the first batch. */
  chains?: number;
}

/** Where chains that persist stand. `visible` holds the fantasy particles. */
export interface PersistentChainState {
  readonly visible: tf.Tensor;
  readonly hidden: tf.Tensor;
}

export function readChainOptions(caller: string, { steps = 1, chains, ...rest }: ChainOptions) {
  requireNoOtherOptions(caller, rest);
  requirePositiveCount(caller, { steps, ...(chains !== undefined && { chains }) });
  return { steps, countFor: (batch: tf.Tensor): number => chains ?? batch.shape[0] };
}

/** Chains that start from the rows of a batch, taken in turn. */
export function startFromRows(
  key: Key,
  machine: Machine,
  batch: tf.Tensor,
  count: number,
): PersistentChainState {
  return scoped(() => {
    const turns = Int32Array.from({ length: count }, (_, i) => i % batch.shape[0]);
    const visible = tf.gather(batch, tf.tensor1d(turns, 'int32'));
    return { visible, hidden: machine.sampleHidden(key, visible) };
  });
}

function restarting(steps: number, start: (key: Key, machine: Machine, batch: tf.Tensor) => tf.Tensor) {
  const sampler: NegativeSampler<null> = {
    init: () => null,
    draw: (key, machine, batch) =>
      scoped(() => {
        const [startKey, chainKey] = split(key);
        const from = start(startKey, machine, batch);
        return {
          visible: repeat(chainKey, steps, from, (own, v) => gibbsStep(own, machine, v)),
          state: null,
        };
      }),
  };
  return sampler;
}

/** Contrastive divergence, CD-k: a chain starts from each row of the batch. */
export function dataChains({ steps = 1, ...rest }: Pick<ChainOptions, 'steps'> = {}): NegativeSampler<null> {
  requireNoOtherOptions('dataChains', rest);
  requirePositiveCount('dataChains', { steps });
  return restarting(steps, (_, __, batch) => batch);
}

/** Chains start from random visible values. Sample the trained machine with that start and as many steps. */
export function randomVisibleChains(options: ChainOptions = {}): NegativeSampler<null> {
  const { steps, countFor } = readChainOptions('randomVisibleChains', options);
  return restarting(steps, (key, { visible }, batch) => randomValues(key, visible, countFor(batch)));
}

/** Chains start from random hidden values, and their pass down counts as the first step. */
export function randomHiddenChains(options: ChainOptions = {}): NegativeSampler<null> {
  const { steps, countFor } = readChainOptions('randomHiddenChains', options);
  return restarting(steps - 1, (key, machine, batch) =>
    machine.sampleVisible(foldIn(key, 0), randomValues(foldIn(key, 1), machine.hidden, countFor(batch))),
  );
}

/** Persistent contrastive divergence: chains start from the first batch, and go on from one update to the next. */
export function persistentChains(options: ChainOptions = {}): NegativeSampler<PersistentChainState> {
  const { steps, countFor } = readChainOptions('persistentChains', options);
  return {
    init: (key, machine, batch) => startFromRows(key, machine, batch, countFor(batch)),
    draw: (key, machine, _, earlier) =>
      scoped(() => {
        const round = (own: Key, hidden: tf.Tensor): PersistentChainState => {
          const [down, up] = split(own);
          const visible = machine.sampleVisible(down, hidden);
          return { visible, hidden: machine.sampleHidden(up, visible) };
        };
        // The last round stays outside the loop, where the gradient shares its hidden activations.
        const [loopKey, lastKey] = split(key);
        const state = round(
          lastKey,
          repeat(loopKey, steps - 1, earlier.hidden, (own, h) => round(own, h).hidden),
        );
        return { visible: tf.clone(state.visible), state };
      }),
  };
}
