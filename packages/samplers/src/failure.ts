// Whether a run failed, and where.
import * as tf from '@tensorflow/tfjs-core';
import { type ChainState, type Key, type Sampler, ThalwegError } from '@thalweg/core';
import { compile, foldIn, type HostFunction, hostCall, mapTree, whileLoop } from '@thalweg/tensor';
import { asRows, counter, dimensionOf, increment } from './chains.js';
import { type Lengths, warmupStep } from './run.js';

/** The fields of a state, each with a row for each chain, that must be finite, and what it means if one is not. */
const FAULTS: Readonly<Record<string, (chain: number) => string>> = {
  position: (chain) => `position of chain ${chain} is not finite`,
  energy: (chain) => `energy of chain ${chain} is not finite`,
  gradient: (chain) => `gradient of chain ${chain} is not finite`,
  logDeterminant: (chain) => `metric of chain ${chain} is not positive definite`,
};

function watched(state: ChainState): [name: string, values: tf.Tensor][] {
  return Object.keys(FAULTS).flatMap((name) => {
    const values: unknown = Reflect.get(state, name);
    return values instanceof tf.Tensor && values.size > 0 ? [[name, values]] : [];
  });
}

/** For each chain, whether its state is finite. */
export function soundChains(state: ChainState): tf.Tensor {
  return watched(state).reduce<tf.Tensor>(
    (holds, [, values]) => tf.logicalAnd(holds, tf.all(tf.isFinite(asRows(values)), 1)),
    tf.scalar(true),
  );
}

const requireSound: HostFunction = ([sound]) => {
  const chain = sound.indexOf(0);
  if (chain < 0) return [Float32Array.of(1)];
  throw new ThalwegError(
    `sample: chain ${chain} reached NaN or infinity, or could not leave such a start. Lower stepSize, or start it ` +
      'elsewhere. Outside a compiled function this error names the step.',
    { code: 'diverged' },
  );
};

/** The same results, times the 1 of a check that throws when the plan runs. So a plan that uses any of them keeps it. */
export function checkedInPlan<Results>(sound: tf.Tensor, results: Results): Results {
  const [one] = hostCall('sample', [sound], [{ shape: [], dtype: 'float32' }], requireSound);
  return mapTree((x) => tf.mul(x, one), results);
}

function firstFault(state: ChainState): { name: string; chain: number } | undefined {
  for (const [name, values] of watched(state)) {
    const element = values.dataSync().findIndex((value) => !Number.isFinite(value));
    if (element >= 0) return { name, chain: Math.floor(element / dimensionOf(values)) };
  }
  return undefined;
}

interface Place {
  readonly state: ChainState;
  readonly index: tf.Tensor;
}

/** Runs the chains again, up to the first state that is not finite, to say where that was. */
export function failure(
  sampler: Sampler,
  key: Key,
  initial: tf.Tensor,
  { steps, warmup }: Lengths,
): ThalwegError {
  const until = (start: Place, end: number, advance: (place: Place) => { state: ChainState }): Place =>
    whileLoop(
      ({ state, index }) =>
        tf.logicalAnd(tf.all(soundChains(state)), tf.less(index, tf.scalar(end, 'int32'))),
      (place) => ({ state: advance(place).state, index: increment(place.index) }),
      start,
    );
  const locate = compile((x: tf.Tensor) => {
    const start = { state: sampler.init(x), index: counter() };
    const tune = ({ state, index }: Place): { state: ChainState } =>
      warmupStep(sampler, key, state, index, warmup);
    const warm = warmup > 0 ? until(start, warmup, tune) : start;
    return until(warm, warmup + steps, ({ state, index }) => sampler.step(foldIn(key, index), state));
  });
  const { state, index } = locate(initial);
  const [step] = index.dataSync();
  const fault = firstFault(state);
  if (fault && step === 0) {
    return new ThalwegError(`sample: the initial ${FAULTS[fault.name](fault.chain)}. Start it elsewhere.`);
  }
  return new ThalwegError(
    `sample: ${fault ? `chain ${fault.chain}` : 'a chain'} diverged at step ${step} of ${warmup + steps}: it reached ` +
      'NaN or infinity. Lower stepSize, or use a sampler that rejects such moves, such as mala.',
    { code: 'diverged' },
  );
}
