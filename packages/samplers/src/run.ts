// The loops of a run. Step i, warm-up included, draws from `foldIn(key, i)`.
import * as tf from '@tensorflow/tfjs-core';
import type { ChainState, Key, NamedTensors, Sampler, Transition } from '@thalweg/core';
import { foldIn, mapTree, scan } from '@thalweg/tensor';
import { asRows, increment } from './chains.js';

export interface Lengths {
  readonly steps: number;
  readonly warmup: number;
  /** Steps between kept positions. Absent if none is kept. */
  readonly thin?: number;
}

/** For each chain, the sums of its diagnostics and the counts of its events. */
interface Totals {
  readonly info: NamedTensors;
  readonly events: NamedTensors;
}

interface Progress extends Totals {
  readonly state: ChainState;
  readonly index: tf.Tensor;
}

export interface Run extends Totals {
  readonly state: ChainState;
  readonly tuned: NamedTensors;
  readonly trajectory?: tf.Tensor;
}

export function warmupStep(
  sampler: Sampler,
  key: Key,
  state: ChainState,
  index: tf.Tensor,
  length: number,
): Transition<ChainState> {
  const transition = sampler.step(foldIn(key, index), state);
  return { ...transition, state: sampler.adapt?.(transition, { index, length }) ?? transition.state };
}

function zeroTotals({ info, events = {} }: Transition<ChainState>): Totals {
  return {
    info: mapTree(({ shape }) => tf.zeros(shape), info),
    events: mapTree(({ shape }) => tf.zeros(shape, 'int32'), events),
  };
}

function accumulate(totals: NamedTensors, terms: NamedTensors = {}): NamedTensors {
  const sums = Object.entries(totals).map(([name, sum]) => [
    name,
    tf.add(sum, tf.cast(terms[name], sum.dtype)),
  ]);
  return Object.fromEntries(sums);
}

export function runChains(
  sampler: Sampler,
  key: Key,
  initial: tf.Tensor,
  { steps, warmup, thin }: Lengths,
): Run {
  let state = sampler.init(initial);
  // A step shows which diagnostics there are. Only their names and shapes are read from it.
  let example: Transition<ChainState> | undefined;
  if (warmup > 0) {
    const tune = (now: ChainState, index: tf.Tensor): Transition<ChainState> => {
      example = warmupStep(sampler, key, now, index, warmup);
      return example;
    };
    ({ state } = scan(tune, state, { length: warmup }));
  }
  const tuned = (warmup > 0 && sampler.tuned?.(state)) || {};
  if (steps === 0) return { state, tuned, info: {}, events: {} };

  const advance = (now: Progress): Progress => {
    const next = sampler.step(foldIn(key, now.index), now.state);
    const [info, events] = [accumulate(now.info, next.info), accumulate(now.events, next.events)];
    return { state: next.state, index: increment(now.index), info, events };
  };
  const repeat = (start: Progress, length: number): Progress => {
    if (length <= 1) return length === 0 ? start : advance(start);
    return scan((now) => ({ state: advance(now) }), start, { length }).state;
  };
  const start = {
    state,
    index: tf.scalar(warmup, 'int32'),
    ...zeroTotals(example ?? sampler.step(key, state)),
  };
  if (thin === undefined) return { ...repeat(start, steps), tuned };

  const draws = Math.floor(steps / thin);
  const draw = (now: Progress): { state: Progress; output: tf.Tensor } => {
    const next = repeat(now, thin);
    return { state: next, output: asRows(next.state.position) };
  };
  const kept = scan(draw, start, { length: draws });
  const [chains, ...event] = initial.shape;
  const trajectory = tf.reshape(tf.transpose(kept.outputs, [1, 0, 2]), [chains, draws, ...event]);
  return { ...repeat(kept.state, steps % thin), tuned, trajectory };
}
