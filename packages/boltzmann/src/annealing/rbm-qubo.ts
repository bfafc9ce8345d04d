import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import {
  requireCount,
  requireFunction,
  requireNoOtherOptions,
  requirePositiveCount,
} from '@thalweg/core/internal';
import { scoped, split } from '@thalweg/tensor';
import { gibbsStep, repeat } from '../gibbs.js';
import { type Machine, requireMachine } from '../machine.js';
import type { AsyncNegativeSampler } from '../training/negative-sampler.js';
import { blocksOf } from '../units/units.js';
import { type Annealer, readStates } from './annealer.js';
import { createQubo, type Qubo, type QuboTerm } from './qubo.js';

/** The options of {@link annealerSampler}. */
export interface AnnealerSamplerOptions {
  /** For each update. Default the number of rows in the batch. */
  reads?: number;
  /** Rounds of Gibbs sampling from each read, which repair those of a device that is too cold or too hot. Default 0. */
  steps?: number;
}

const MOST_COUPLINGS = 2 ** 22;

function quboOf(caller: string, machine: Machine): Qubo {
  requireMachine(caller, machine);
  const { visible, hidden, parameters } = machine;
  if (!machine.followsEnergy)
    throw new ThalwegError(
      `${caller}: this machine's conditionals are not those of an energy. Use an ordinary RBM.`,
    );
  const other = [visible, hidden]
    .flatMap((layer) => blocksOf(layer))
    .find(({ units }) => units.kind !== 'bernoulli');
  if (other) {
    throw new ThalwegError(
      `${caller}: a QUBO's variables are free bits, so it needs Bernoulli units, got ${other.units.kind} ones. Code the data as bits.`,
    );
  }
  if (visible.size * hidden.size > MOST_COUPLINGS) {
    throw new ThalwegError(
      `${caller}: there can be at most ${MOST_COUPLINGS} weights, got ${visible.size} × ${hidden.size}. Use fewer units.`,
    );
  }
  const biases = [...parameters.visibleBias.dataSync(), ...parameters.hiddenBias.dataSync()];
  const weights = parameters.weight.dataSync();
  if (!biases.every(Number.isFinite) || !weights.every(Number.isFinite))
    throw new ThalwegError(
      `${caller}: the machine has parameters that are not finite. Train it at a lower rate.`,
    );
  const terms = biases.map((bias, i): QuboTerm => [i, i, -bias]);
  for (const [at, weight] of weights.entries())
    terms.push([Math.floor(at / hidden.size), visible.size + (at % hidden.size), -weight]);
  const labels = biases.map((_, i) => (i < visible.size ? `v${i}` : `h${i - visible.size}`));
  return createQubo({ terms, labels });
}

/**
 * The energy of a binary RBM over x = (v, h), labelled `v0`, `v1`, …, `h0`, `h1`, …. Q has the diagonal −(a, b) and
 * the block −W, so xᵀQx = E with no offset.
 */
export function quboFromRbm(machine: Machine): Qubo {
  return quboOf('quboFromRbm', machine);
}

/** A `sampler` for `fitRbm`. Before each update it asks the annealer for draws at temperature 1, and uses them all. */
export function annealerSampler(
  annealer: Annealer,
  { reads, steps = 0, ...rest }: AnnealerSamplerOptions = {},
): AsyncNegativeSampler {
  const caller = 'annealerSampler';
  requireNoOtherOptions(caller, rest);
  requireFunction(caller, { 'annealer.sample': annealer?.sample });
  if (reads !== undefined) requirePositiveCount(caller, { reads });
  requireCount(caller, { steps });
  return {
    async drawAsync(key, machine, batch, { signal } = {}) {
      const [readKey, chainKey] = split(key);
      const request = { key: readKey, reads: reads ?? batch.shape[0], temperature: 1, signal };
      const states = await readStates(caller, annealer, quboOf(caller, machine), request);
      const { size } = machine.visible;
      const values = new Float32Array(states.length * size);
      for (const [row, state] of states.entries()) values.set(state.subarray(0, size), row * size);
      const round = (own: typeof key, v: tf.Tensor): tf.Tensor => gibbsStep(own, machine, v);
      const start = (): tf.Tensor => tf.tensor2d(values, [states.length, size]);
      return { visible: scoped(() => repeat(chainKey, steps, start(), round)) };
    },
  };
}
