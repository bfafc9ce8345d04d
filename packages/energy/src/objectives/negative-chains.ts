// Where the samples of contrastive divergence come from.
import * as tf from '@tensorflow/tfjs-core';
import { type ChainState, type Key, type NamedTensors, type Sampler, ThalwegError } from '@thalweg/core';
import {
  requireBoolean,
  requireCount,
  requireFraction,
  requireFunction,
  requireNoOtherOptions,
  requirePositiveCount,
} from '@thalweg/core/internal';
import { bernoulli, compile, foldIn, mapTree, normal, scan, split } from '@thalweg/tensor';
import { checkedResult, perRow } from '@thalweg/tensor/internal';
import type { Draw } from '../rows.js';
import { recall, remember } from './replay-buffer.js';

/** How the chains that give negative samples are run. */
export interface NegativeChainOptions {
  /** A sampler of the same energy. Its schedules run on from one update to the next. */
  sampler: Sampler;
  /** Sampler steps for each update. Default 10. */
  steps?: number;
  /** Whether the sampler keeps tuning itself, as in a warm-up. Default false. */
  adapt?: boolean;
  /** Whether the chains go on from earlier samples, and not from the data. The options below need it. Default false. */
  persistent?: boolean;
  /** How many chains run in each update. Default the size of the first batch, or of the buffer if that is smaller. */
  chains?: number;
  /** Keeps this many past samples, from which the chains start. Default none: each chain goes on from its own end. */
  bufferSize?: number;
  /** The chance that a chain starts an update from `fresh` instead. Default 0.05 with a buffer, and 0 without. */
  restartProbability?: number;
  /** Draws the positions that fill the buffer, and those that chains restart from. Default `normal`. */
  fresh?: Draw;
  /** Sampler steps that every chain, or every row of the buffer, takes before the first update. Default 0. */
  warmup?: number;
}

/** The sampler's state after the last update. */
export interface ContrastiveDivergenceState extends ChainState {
  /** The replay buffer, if there is one: `[bufferSize, ...event]`, oldest first. */
  readonly buffer?: tf.Tensor;
}

interface Run {
  readonly state: ContrastiveDivergenceState;
  /** The sampler's diagnostics at each step, as means over the chains. */
  readonly outputs: NamedTensors;
}

interface NegativeChains {
  start(key: Key, batch: tf.Tensor): ContrastiveDivergenceState;
  advance(key: Key, batch: tf.Tensor, earlier: ContrastiveDivergenceState): Run;
}

type Settings = NegativeChainOptions & Required<Omit<NegativeChainOptions, 'chains' | 'bufferSize'>>;

function resolve(caller: string, options: NegativeChainOptions): Settings {
  const { sampler, steps = 10, adapt = false, persistent = false, ...persistence } = options;
  const {
    chains,
    bufferSize,
    restartProbability = bufferSize === undefined ? 0 : 0.05,
    fresh = normal,
    warmup = 0,
    ...rest
  } = persistence;
  requireNoOtherOptions(caller, rest);
  requireFunction(caller, { 'sampler.step': sampler?.step, fresh });
  requirePositiveCount(caller, { steps, chains: chains ?? 1, bufferSize: bufferSize ?? 1 });
  requireCount(caller, { warmup });
  requireFraction(caller, { restartProbability });
  requireBoolean(caller, { persistent, adapt });
  const refuse = (fault: string): never => {
    throw new ThalwegError(`${caller}: ${fault}`);
  };
  const [given] = Object.entries(persistence).find(([, value]) => value !== undefined) ?? [];
  if (given && !persistent)
    refuse(`${given} needs persistent: true. Otherwise each row of a batch starts a chain.`);
  if (adapt && !sampler.adapt) refuse('adapt needs a sampler that can tune, such as mala.');
  if (chains && bufferSize && chains > bufferSize) {
    refuse(`bufferSize must be at least chains, ${chains}, got ${bufferSize}.`);
  }
  if (persistence.fresh && !bufferSize && !restartProbability) {
    refuse(
      'fresh needs a bufferSize or a restartProbability. Otherwise the chains start on the first batch.',
    );
  }
  return { sampler, steps, adapt, persistent, chains, bufferSize, restartProbability, fresh, warmup };
}

export function negativeChains(caller: string, options: NegativeChainOptions): NegativeChains {
  const settings = resolve(caller, options);
  const { sampler, steps, adapt, persistent, chains, bufferSize, restartProbability, warmup } = settings;
  const fresh: Draw = (key, shape) => checkedResult(caller, 'fresh', settings.fresh(key, shape), shape);

  const run = (key: Key, start: ChainState, length: number): Run =>
    scan(
      (state, index) => {
        const transition = sampler.step(foldIn(key, index), state);
        const output = mapTree((value) => tf.mean(value), transition.info);
        return { state: adapt && sampler.adapt ? sampler.adapt(transition) : transition.state, output };
      },
      start,
      { length },
    );

  /** Warms up `[groups, chains, ...event]` a group at a time, so that it needs no more memory than an update. */
  const warmUp = compile((key: Key, groups: tf.Tensor, start: ChainState) =>
    scan(
      (_, index, group: tf.Tensor) => {
        const { state } = run(foldIn(key, index), sampler.init(group), warmup);
        return { state, output: state.position };
      },
      start,
      { inputs: groups },
    ),
  );

  const restart = (key: Key, positions: tf.Tensor): tf.Tensor => {
    if (restartProbability === 0) return positions;
    const [choiceKey, freshKey] = split(key);
    const chosen = bernoulli(choiceKey, restartProbability, [positions.shape[0]]);
    return tf.where(perRow(chosen, positions), fresh(freshKey, positions.shape), positions);
  };

  return {
    start(key, batch) {
      const [rows, ...event] = batch.shape;
      const count = chains ?? Math.min(rows, bufferSize ?? rows);
      const total = count * Math.ceil((bufferSize ?? count) / count);
      const [freshKey, warmupKey] = split(key);
      const cycled = Int32Array.from({ length: count }, (_, i) => i % rows);
      const cold = bufferSize
        ? fresh(freshKey, [total, ...event])
        : tf.gather(batch, tf.tensor1d(cycled, 'int32'));
      const first = sampler.init(tf.slice(cold, 0, count));
      const { state, outputs } = warmup
        ? warmUp(warmupKey, tf.reshape(cold, [total / count, count, ...event]), first)
        : { state: first, outputs: cold };
      if (!bufferSize) return state;
      return { ...state, buffer: tf.slice(tf.reshape(outputs, cold.shape), total - bufferSize) };
    },
    advance(key, batch, { buffer, ...earlier }) {
      const { shape } = earlier.position;
      if (persistent && !tf.util.arraysEqual(shape.slice(1), batch.shape.slice(1))) {
        throw new ThalwegError(
          `${caller}: the chains have rows of shape [${shape.slice(1)}], and the batch [${batch.shape.slice(1)}]. ` +
            'Keep to one shape, or call init again.',
        );
      }
      // The steps take the keys up to steps − 1.
      const [recallKey, restartKey] = split(foldIn(key, steps));
      const kept = buffer ? recall(recallKey, buffer, shape[0]) : earlier.position;
      // Starting anew also drops the energies that the chains kept, which the last update has outdated.
      const start = sampler.init(persistent ? restart(restartKey, kept) : batch, earlier);
      const { state, outputs } = run(key, start, steps);
      return { state: buffer ? { ...state, buffer: remember(buffer, state.position) } : state, outputs };
    },
  };
}
