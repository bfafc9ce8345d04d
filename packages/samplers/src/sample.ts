import type * as tf from '@tensorflow/tfjs-core';
import { type Key, type NamedTensors, type Sampler, ThalwegError } from '@thalweg/core';
import {
  requireBoolean,
  requireCount,
  requireFunction,
  requireNoOtherOptions,
  requirePositiveCount,
} from '@thalweg/core/internal';
import { isTracing, scoped, withoutGradient } from '@thalweg/tensor';
import { callCompiled, requireKey } from '@thalweg/tensor/internal';
import { requirePosition } from './chains.js';
import { probeOf } from './define-sampler.js';
import { checkedInPlan, failure, soundChains } from './failure.js';
import { type Lengths, type Run, runChains } from './run.js';

/** The options of {@link sample}. */
export interface SampleOptions {
  key: Key;
  /** Where the chains start: `[chains, ...event]`. */
  initial: tf.Tensor;
  steps: number;
  /** Steps to take first, during which the sampler tunes itself. Default 1,000 for `nuts` or with `adaptMass`, else 0. */
  warmup?: number;
  /** Whether to keep the positions after the warm-up. Default false. */
  trajectory?: boolean;
  /** The trajectory keeps the position after every so many steps. Default 1. */
  thin?: number;
}

/** Where the chains ended, and how they fared. */
export interface SampleResult {
  /** The last positions, shaped like `initial`. */
  readonly samples: tf.Tensor;
  /** If asked for: `[chains, ⌊steps/thin⌋, ...event]`, without the start. */
  readonly trajectory?: tf.Tensor;
  /** The sampler's diagnostics, such as `acceptance`, averaged over chains and steps, without the warm-up. */
  readonly diagnostics: Readonly<Record<string, number>>;
  /** How many of those transitions were `accepted`, `divergent` and so on. */
  readonly counts: Readonly<Record<string, number>>;
  /** What warm-up chose, such as `stepSize` and `inverseMass`, to give to another sampler as options. */
  readonly tuned: Readonly<Record<string, number | number[] | number[][]>>;
}

/** The step's number is an int32. */
const MOST_STEPS = 2 ** 31 - 1;
/** Numbers in a trajectory: 512 MB, which a plan holds twice. */
const LARGEST_TRAJECTORY = 2 ** 27;

type Outcome = Omit<Run, 'state'> & Readonly<Record<'samples' | 'sound', tf.Tensor>>;

/** A sampler's settings are not seen by its probe, so each has plans of its own. */
const serials = new WeakMap<Sampler, number>();
let samplerCount = 0;

function runPlan(sampler: Sampler, key: Key, initial: tf.Tensor, lengths: Lengths): Outcome {
  if (!serials.has(sampler)) serials.set(sampler, samplerCount++);
  const name = JSON.stringify(['sample', serials.get(sampler), lengths]);
  type Start = Pick<SampleOptions, 'key' | 'initial'>;
  return callCompiled(
    { name, probe: (start: Start) => probeOf(sampler)(start.initial, start.key) },
    (start) => {
      const { state, info, events, tuned, trajectory } = runChains(
        sampler,
        start.key,
        start.initial,
        lengths,
      );
      return { samples: state.position, sound: soundChains(state), info, events, tuned, trajectory };
    },
    { key, initial },
  );
}

function lengthsOf(sampler: Sampler, options: Omit<SampleOptions, 'key'>): Lengths {
  const {
    initial,
    steps,
    warmup = sampler.defaultWarmup ?? 0,
    trajectory = false,
    thin = 1,
    ...rest
  } = options;
  requireNoOtherOptions('sample', rest);
  requirePosition('sample', initial);
  requireCount('sample', { steps, warmup });
  requirePositiveCount('sample', { thin });
  requireBoolean('sample', { trajectory });
  if (steps + warmup > MOST_STEPS) {
    throw new ThalwegError(
      `sample: steps and warmup can add up to at most ${MOST_STEPS}, got ${steps + warmup}.`,
    );
  }
  if (!trajectory) {
    if (thin === 1) return { steps, warmup };
    throw new ThalwegError(
      'sample: thin needs trajectory: true. Otherwise only the last positions are kept.',
    );
  }
  if (thin > steps) {
    throw new ThalwegError(
      `sample: a trajectory with thin: ${thin} needs at least as many steps, got ${steps}.`,
    );
  }
  const size = initial.size * Math.floor(steps / thin);
  if (size > LARGEST_TRAJECTORY) {
    throw new ThalwegError(
      `sample: a trajectory can hold at most ${LARGEST_TRAJECTORY} numbers, and this one needs ${size}. Raise thin.`,
    );
  }
  return { steps, warmup, thin };
}

function readEach<Value>(tensors: NamedTensors, read: (x: tf.Tensor) => Value): Record<string, Value> {
  return Object.fromEntries(Object.entries(tensors).map(([name, x]) => [name, read(x)]));
}

function total(x: tf.Tensor): number {
  let sum = 0;
  for (const value of x.dataSync()) sum += value;
  return sum;
}

function withoutValues(tensors: Pick<SampleResult, 'samples' | 'trajectory'>): SampleResult {
  for (const name of ['diagnostics', 'counts', 'tuned']) {
    const get = (): never => {
      throw new ThalwegError(
        `sample: there are no values inside a compiled function for ${name}. Use the sampler's step.`,
      );
    };
    Object.defineProperty(tensors, name, { get });
  }
  return tensors as SampleResult;
}

/**
 * Runs a batch of chains, warm-up included, as one compiled call, whose plan is kept for the next call with this
 * sampler, shape and length, as long as the energy computes the same thing. No gradient flows through it. It throws
 * if a chain diverges, from inside a compiled function too.
 */
export function sample(
  sampler: Sampler,
  options: SampleOptions & { trajectory: true },
): SampleResult & { readonly trajectory: tf.Tensor };
export function sample(sampler: Sampler, options: SampleOptions): SampleResult;
export function sample(sampler: Sampler, { key, ...options }: SampleOptions): SampleResult {
  requireFunction('sample', { 'sampler.init': sampler?.init, 'sampler.step': sampler?.step });
  requireKey('sample', key);
  const lengths = lengthsOf(sampler, options);

  const run = (): SampleResult => {
    const { samples, trajectory, sound, info, events, tuned } = runPlan(
      sampler,
      key,
      options.initial,
      lengths,
    );
    const tensors = { samples, ...(trajectory && { trajectory }) };
    if (isTracing()) return withoutValues(checkedInPlan(sound, tensors));
    if (sound.dataSync().includes(0)) throw failure(sampler, key, options.initial, lengths);
    return {
      ...tensors,
      diagnostics: readEach(info, (sums) => total(sums) / (sums.size * lengths.steps)),
      counts: readEach(events, total),
      tuned: readEach(tuned, (x) => x.arraySync() as SampleResult['tuned'][string]),
    };
  };
  return scoped(() => withoutGradient(run));
}
