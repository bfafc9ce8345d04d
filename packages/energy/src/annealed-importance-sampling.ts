import * as tf from '@tensorflow/tfjs-core';
import {
  type ChainState,
  type Energy,
  type Key,
  type LogZEstimate,
  type Sampler,
  type Schedule,
  ThalwegError,
} from '@thalweg/core';
import {
  estimateFromWeights,
  requireBoolean,
  requireFunction,
  requireNoOtherOptions,
  requirePositiveCount,
} from '@thalweg/core/internal';
import { compile, foldIn, scoped, split, whileLoop } from '@thalweg/tensor';
import { checkedEnergy, describeValue, requireKey } from '@thalweg/tensor/internal';
import type { Distribution } from './distribution.js';

/** The options of {@link annealedImportanceSampling}. */
export interface AnnealedImportanceSamplingOptions {
  key: Key;
  /** q, such as a `gaussian`. It must have mass wherever the target has. */
  base: Distribution;
  /** Makes an exact sampler of an energy on the way, as in `(energy) => mala(energy)`. `beta` is a scalar. */
  sampler: (energy: Energy, beta: tf.Tensor) => Sampler;
  /** Temperatures, with one step of the sampler at each. Default 1000. */
  steps?: number;
  /** Default 256. */
  chains?: number;
  /** β, which rises from 0 at step 0 to 1 at `steps`. Default (step / steps)². */
  beta?: Schedule;
  /** Whether the sampler tunes itself on the way. It does so on as many chains again. Default false. */
  adapt?: boolean;
  onProgress?: (progress: { done: number; total: number }) => void;
  signal?: AbortSignal;
}

interface Walk {
  readonly state: ChainState;
  /** Chains that carry no weight. A sampler tuned on the weighted chains themselves would bias Z. */
  readonly pilot?: ChainState;
}

const NAME = 'annealedImportanceSampling';
/** Steps between reports of progress, at which the log weights are also added up in float64. */
const STRIDE = 50;
const MOST_STEPS = 10_000_000;

/** For each step, the β that it reaches and the rise to it. */
function ladderOf(beta: Schedule, steps: number): Float32Array {
  const refuse = (step: number): never => {
    throw new ThalwegError(
      `${NAME}: beta must rise at every step, from 0 at step 0 to 1 at step ${steps}, got ${beta(step)} at step ${step}.`,
    );
  };
  if (beta(0) !== 0) refuse(0);
  if (!(Math.abs(beta(steps) - 1) < 1e-9)) refuse(steps);
  const ladder = new Float32Array(2 * steps);
  for (let step = 1; step <= steps; step++) {
    const rise = Math.fround(beta(step) - beta(step - 1));
    if (!(rise > 0)) refuse(step);
    ladder.set([beta(step), rise], 2 * (step - 1));
  }
  return ladder;
}

/**
 * Estimates log Z = log ∫ exp(−E). Chains start as draws from q, and follow the energies βE − (1 − β) log q as β rises
 * to 1. Each gathers log w = −Σ Δβ (E + log q), and the mean of w is an unbiased estimate of Z.
 */
export async function annealedImportanceSampling(
  energy: Energy,
  options: AnnealedImportanceSamplingOptions,
): Promise<LogZEstimate> {
  const {
    key,
    base,
    sampler,
    steps = 1000,
    chains = 256,
    beta = (step: number) => (step / steps) ** 2,
    adapt = false,
    onProgress = () => {},
    signal,
    ...rest
  } = options ?? {};
  requireNoOtherOptions(NAME, rest);
  requireKey(NAME, key);
  requireFunction(NAME, { 'base.generate': base?.generate, 'base.logProb': base?.logProb });
  requireFunction(NAME, { sampler, beta, onProgress });
  requirePositiveCount(NAME, { steps, chains });
  requireBoolean(NAME, { adapt });
  if (chains < 2) throw new ThalwegError(`${NAME}: an error bar takes 2 chains or more, got ${chains}.`);
  if (steps > MOST_STEPS)
    throw new ThalwegError(`${NAME}: steps must be at most ${MOST_STEPS}, got ${steps}.`);
  const ladder = ladderOf(beta, steps);
  const target = checkedEnergy(NAME, energy);
  const logProb = checkedEnergy(`${NAME}: base.logProb`, (x) => base.logProb(x));

  const samplerAt = (level: tf.Tensor): Sampler => {
    const made = sampler(
      (x) => tf.sub(tf.mul(level, target(x)), tf.mul(tf.sub(1, level), logProb(x))),
      level,
    );
    requireFunction(NAME, { 'sampler(energy).step': made?.step });
    if (adapt && !made.adapt)
      throw new ThalwegError(`${NAME}: adapt needs a sampler that can tune, such as mala.`);
    return made;
  };
  const start = (source: Key): ChainState => {
    const drawn = base.generate(source, chains);
    if (drawn instanceof tf.Tensor && drawn.shape[0] === chains) return samplerAt(tf.scalar(0)).init(drawn);
    throw new ThalwegError(`${NAME}: base.generate must draw ${chains} rows, got ${describeValue(drawn)}.`);
  };
  const move = (source: Key, { state, pilot }: Walk, level: tf.Tensor): Walk => {
    const now = samplerAt(level);
    const [ownKey, pilotKey] = split(source);
    return {
      state: now.step(ownKey, now.init(state.position, pilot ?? state)).state,
      ...(pilot && { pilot: now.adapt?.(now.step(pilotKey, now.init(pilot.position, pilot))) }),
    };
  };
  const stride = compile((source: Key, from: Walk, rungs: tf.Tensor, length: tf.Tensor) =>
    whileLoop(
      ({ index }) => tf.less(index, length),
      ({ walk, gain, index }) => {
        const [level, rise] = tf.unstack(tf.reshape(tf.gather(rungs, tf.reshape(index, [1])), [2]));
        const { position } = walk.state;
        return {
          walk: move(foldIn(source, index), walk, level),
          gain: tf.sub(gain, tf.mul(rise, tf.add(target(position), logProb(position)))),
          index: tf.add(index, tf.scalar(1, 'int32')),
        };
      },
      { walk: from, gain: tf.zeros([chains]) as tf.Tensor, index: tf.scalar(0, 'int32') as tf.Tensor },
    ),
  );

  const [startKey, pilotKey, moveKey] = split(key, 3);
  const logWeights = new Float64Array(chains);
  let walk: Walk = scoped(() => ({ state: start(startKey), ...(adapt && { pilot: start(pilotKey) }) }));
  try {
    for (let first = 0; first < steps; first += STRIDE) {
      signal?.throwIfAborted();
      const done = Math.min(first + STRIDE, steps);
      const rungs = new Float32Array(2 * STRIDE);
      rungs.set(ladder.subarray(2 * first, 2 * done));
      const earlier = walk;
      walk = scoped(() => {
        const length = tf.scalar(done - first, 'int32');
        const next = stride(foldIn(moveKey, first), earlier, tf.tensor2d(rungs, [STRIDE, 2]), length);
        for (const [chain, gain] of next.gain.dataSync().entries()) logWeights[chain] += gain;
        return next.walk;
      });
      tf.dispose(earlier as unknown as tf.TensorContainer);
      requireSound(logWeights, done, steps);
      onProgress({ done, total: steps });
      await new Promise((resume) => setTimeout(resume));
    }
  } finally {
    tf.dispose(walk as unknown as tf.TensorContainer);
  }
  return estimateFromWeights(logWeights);
}

/** A weight of zero is sound: its chain started where the target has no mass. */
function requireSound(logWeights: Float64Array, done: number, steps: number): void {
  const chain = logWeights.findIndex((log) => !(log < Infinity));
  if (chain >= 0) {
    throw new ThalwegError(
      `${NAME}: the log weight of chain ${chain} reached ${logWeights[chain]} by step ${done} of ${steps}. ` +
        'Use a sampler that rejects such moves, such as mala, and an energy that is never NaN where the base draws.',
      { code: 'diverged' },
    );
  }
  if (logWeights.every((log) => log === -Infinity))
    throw new ThalwegError(
      `${NAME}: the energy is infinite on every chain. Use a base that covers the target.`,
    );
}
