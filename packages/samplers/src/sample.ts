import * as tf from '@tensorflow/tfjs-core';
import {
  type ChainState,
  type Key,
  type NamedTensors,
  requireCount,
  requireFunction,
  requireNoOtherOptions,
  type Sampler,
  ThalwegError,
} from '@thalweg/core';
import {
  compile,
  foldIn,
  isTracing,
  mapTree,
  requireKey,
  scan,
  scoped,
  whileLoop,
  withoutGradient,
} from '@thalweg/tensor';
import { counter, increment, requirePosition } from './chains.js';

export interface SampleOptions {
  key: Key;
  /** Where the chains start: `[chains, ...event]`. */
  initial: tf.Tensor;
  steps: number;
  /** Steps to take first, during which the sampler tunes itself. Default 0. */
  warmup?: number;
}

export interface SampleResult {
  /** The last positions, shaped like `initial`. */
  readonly samples: tf.Tensor;
  /** The sampler's diagnostics, such as `acceptance`, averaged over chains and steps, without the warm-up. */
  readonly diagnostics: Readonly<Record<string, number>>;
}

interface Run {
  readonly state: ChainState;
  readonly means: NamedTensors;
}

type Lengths = Required<Pick<SampleOptions, 'steps' | 'warmup'>>;

/** Step i of a run, warm-up included, draws from `foldIn(key, i)`. */
function advance(
  sampler: Sampler,
  key: Key,
  state: ChainState,
  index: tf.Tensor,
  tunes: boolean,
): ChainState {
  const transition = sampler.step(foldIn(key, index), state);
  return tunes && sampler.adapt ? sampler.adapt(transition) : transition.state;
}

function runChains(sampler: Sampler, key: Key, initial: tf.Tensor, { steps, warmup }: Lengths): Run {
  let state = sampler.init(initial);
  if (warmup > 0) {
    ({ state } = scan((now, index) => ({ state: advance(sampler, key, now, index, true) }), state, {
      length: warmup,
    }));
  }
  if (steps === 0) return { state, means: {} };
  // The first step stands apart, because it shows which diagnostics there are.
  const first = sampler.step(foldIn(key, warmup), state);
  const total = (info: NamedTensors): NamedTensors => mapTree((value) => tf.cast(value, 'float32'), info);
  let run: Run = { state: first.state, means: total(first.info) };
  if (steps > 1) {
    const body = ({ state: now, means }: Run, index: tf.Tensor): { state: Run } => {
      const next = sampler.step(foldIn(key, tf.add(index, tf.scalar(warmup + 1, 'int32'))), now);
      const sums = Object.entries(total(next.info)).map(([name, value]) => [
        name,
        tf.add(means[name], value),
      ]);
      return { state: { state: next.state, means: Object.fromEntries(sums) } };
    };
    run = scan(body, run, { length: steps - 1 }).state;
  }
  return { state: run.state, means: mapTree((sum) => tf.div(tf.mean(sum), steps), run.means) };
}

function isSound({ position, energy }: ChainState): tf.Tensor {
  const allFinite = (x: tf.Tensor): tf.Tensor => (x.size > 0 ? tf.all(tf.isFinite(x)) : tf.scalar(true));
  return energy ? tf.logicalAnd(allFinite(position), allFinite(energy)) : allFinite(position);
}

/** Runs the chains again, up to the first state that is not finite, to say where that was. */
function divergence(
  sampler: Sampler,
  key: Key,
  initial: tf.Tensor,
  { steps, warmup }: Lengths,
): ThalwegError {
  const until = (start: { state: ChainState; index: tf.Tensor }, end: number, tunes: boolean): typeof start =>
    whileLoop(
      ({ state, index }) => tf.logicalAnd(isSound(state), tf.less(index, tf.scalar(end, 'int32'))),
      ({ state, index }) => ({ state: advance(sampler, key, state, index, tunes), index: increment(index) }),
      start,
    );
  const locate = compile((x: tf.Tensor) =>
    until(until({ state: sampler.init(x), index: counter() }, warmup, true), warmup + steps, false),
  );
  const { state, index } = locate(initial);
  const [step] = index.dataSync();
  const firstBad = (x: tf.Tensor | undefined): number =>
    x?.dataSync().findIndex((v) => !Number.isFinite(v)) ?? -1;
  const element = firstBad(state.position);
  const chain =
    element < 0 ? firstBad(state.energy) : Math.floor(element / (initial.size / initial.shape[0]));
  if (step === 0) {
    const subject = element < 0 ? 'energy' : 'position';
    return new ThalwegError(
      `sample: the initial ${subject} of chain ${chain} is not finite. Start it elsewhere.`,
    );
  }
  return new ThalwegError(
    `sample: chain ${chain} diverged at step ${step} of ${warmup + steps}: it reached NaN or infinity. ` +
      'Lower stepSize, or use a sampler that rejects such moves, such as mala.',
    { code: 'diverged' },
  );
}

type Runner = (key: Key, initial: tf.Tensor, lengths: Lengths) => [tf.Tensor, NamedTensors, tf.Tensor];

const runners = new WeakMap<Sampler, Runner>();

function runnerOf(sampler: Sampler): Runner {
  const runner: Runner =
    runners.get(sampler) ??
    compile((key, initial, lengths) => {
      const { state, means } = runChains(sampler, key, initial, lengths);
      return [state.position, means, isSound(state)];
    });
  runners.set(sampler, runner);
  return runner;
}

/**
 * Runs a batch of chains as one compiled loop, whose plan is kept for the next call with this sampler, shape and
 * length. No gradient flows through it. It throws if a chain diverges; inside a compiled function, where it cannot
 * look, the samples are NaN instead.
 */
export function sample(
  sampler: Sampler,
  { key, initial, steps, warmup = 0, ...rest }: SampleOptions,
): SampleResult {
  requireFunction('sample', { 'sampler.init': sampler?.init, 'sampler.step': sampler?.step });
  requireNoOtherOptions('sample', rest);
  requireKey('sample', key);
  requirePosition('sample', initial);
  requireCount('sample', { steps, warmup });
  const lengths = { steps, warmup };

  const run = (): SampleResult => {
    const [samples, means, sound] = runnerOf(sampler)(key, initial, lengths);
    if (isTracing())
      return Object.defineProperty({ samples }, 'diagnostics', { get: refuseDiagnostics }) as SampleResult;
    if (!sound.dataSync()[0]) throw divergence(sampler, key, initial, lengths);
    const diagnostics = Object.entries(means).map(([name, mean]) => [name, mean.dataSync()[0]]);
    return { samples, diagnostics: Object.fromEntries(diagnostics) };
  };
  return scoped(() => withoutGradient(run));
}

function refuseDiagnostics(): never {
  throw new ThalwegError(
    "sample: diagnostics have no values inside a compiled function. Use the sampler's step.",
  );
}
