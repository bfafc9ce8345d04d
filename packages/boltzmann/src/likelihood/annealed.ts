import * as tf from '@tensorflow/tfjs-core';
import { type Key, type LogZEstimate, ThalwegError } from '@thalweg/core';
import {
  estimateFromWeights,
  pacer,
  requireFunction,
  requireNoOtherOptions,
  requirePositiveCount,
} from '@thalweg/core/internal';
import { compile, foldIn, scan, scoped, split } from '@thalweg/tensor';
import { requireKey } from '@thalweg/tensor/internal';
import { gibbsStep, repeat } from '../gibbs.js';
import { type Machine, requireEnergy } from '../machine.js';
import { biasesFor, type HostRows, hostRows, type Rows, readRows, spreadRows } from '../rows.js';
import { enumerationWork, partialSums } from './exact.js';
import { mixtureEstimate } from './mixture.js';
import { type Biases, pathTo, startingLogZ } from './path.js';

/** The options of {@link estimateLogZ} and {@link findLogZ}. */
export interface LogZOptions {
  key: Key;
  /** Temperatures, with one round of Gibbs sampling at each. Default 10,000. */
  steps?: number;
  /** Default 128. */
  chains?: number;
  /**
   * Rows such as the training data. The chains start from their means, and not those of a short run of the machine.
   * If importance sampling around the rows finds clearly more of Z than the chains did, that estimate is given.
   */
  data?: Rows;
  onProgress?: (progress: { done: number; total: number }) => void;
  signal?: AbortSignal;
}

/** Steps between reports of progress, at which the log weights are also added up in float64. */
const STRIDE = 100;
const MOST_STEPS = 10_000_000;
const MOST_CHAINS = 65_536;
const MOST_BASE_ROWS = 1024;
const MOST_ANCHORS = 512;
const PILOT = { chains: 256, steps: 100 };
/** Enumeration up to this much work takes a few seconds at most. */
const CHEAP_WORK = 2 ** 28;

function readOptions(caller: string, machine: Machine, options: LogZOptions) {
  const { key, steps = 10_000, chains = 128, data, onProgress = () => {}, signal, ...rest } = options ?? {};
  requireEnergy(caller, machine);
  requireNoOtherOptions(caller, rest);
  requireKey(caller, key);
  requirePositiveCount(caller, { steps, chains });
  requireFunction(caller, { onProgress });
  if (chains < 2 || chains > MOST_CHAINS)
    throw new ThalwegError(
      `${caller}: chains must be from 2, for an error bar, to ${MOST_CHAINS}, got ${chains}.`,
    );
  if (steps > MOST_STEPS)
    throw new ThalwegError(`${caller}: steps must be at most ${MOST_STEPS}, got ${steps}.`);
  const rows = data === undefined ? undefined : readRows(caller, data, machine.visible);
  return { key, steps, chains, rows, onProgress, signal };
}

function pilotRun(key: Key, machine: Machine): tf.Tensor {
  const { visible, hidden } = machine;
  const run = compile((source: Key) => {
    const [startKey, chainKey] = split(source);
    const start = visible.sample(startKey, machine.visibleActivation(tf.zeros([PILOT.chains, hidden.size])));
    return repeat(chainKey, PILOT.steps, start, (own, v) => gibbsStep(own, machine, v));
  });
  return run(key);
}

/** Independent units with the means that both layers have on these rows. */
function biasesLike(machine: Machine, rows: HostRows): Biases {
  const above = hostRows('estimateLogZ', machine.hiddenMean(spreadRows(rows, MOST_BASE_ROWS)));
  return { visible: biasesFor(machine.visible, rows), hidden: biasesFor(machine.hidden, above) };
}

async function anneal(
  caller: string,
  machine: Machine,
  options: ReturnType<typeof readOptions>,
): Promise<LogZEstimate> {
  const { key, steps, chains, rows, onProgress, signal } = options;
  const [pilotKey, startKey, moveKey, checkKey] = split(key, 4);
  // The steps are closer near β = 1, where a trained machine's modes part.
  const betaAt = (step: number): number => 1 - (1 - step / steps) ** 1.5;
  const stride = compile((source: Key, base: Biases, start: tf.Tensor, inputs: tf.Tensor[]) => {
    const path = pathTo(machine, base);
    const body = (state: { v: tf.Tensor; gain: tf.Tensor }, i: tf.Scalar, [from, to]: tf.Tensor[]) => {
      const { v, gain } = path.step(foldIn(source, i), state.v, from, to);
      return { state: { v, gain: tf.add(state.gain, gain) } };
    };
    return scan(body, { v: start, gain: tf.zeros([chains]) as tf.Tensor }, { inputs }).state;
  });

  const base = scoped(() => biasesLike(machine, rows ?? hostRows(caller, pilotRun(pilotKey, machine))));
  let v = scoped(() => machine.visible.sample(startKey, tf.tile(tf.expandDims(base.visible), [chains, 1])));
  const logWeights = new Float64Array(chains).fill(scoped(() => startingLogZ(machine, base)));
  const pace = pacer();
  try {
    for (let first = 0; first < steps; first += STRIDE) {
      signal?.throwIfAborted();
      const length = Math.min(STRIDE, steps - first);
      const earlier = v;
      v = scoped(() => {
        const betas = [0, 1].map((ahead) =>
          tf.tensor1d(Float32Array.from({ length }, (_, i) => betaAt(first + i + ahead))),
        );
        const next = stride(foldIn(moveKey, first), base, earlier, betas);
        for (const [chain, gain] of next.gain.dataSync().entries()) logWeights[chain] += gain;
        return next.v;
      });
      earlier.dispose();
      if (!logWeights.every(Number.isFinite)) {
        throw new ThalwegError(
          `${caller}: the chains left the finite numbers by step ${first + length}. With Gaussian units in both ` +
            'layers, large weights make Z infinite. Use smaller weights, or binary hidden units.',
          { code: 'diverged' },
        );
      }
      onProgress({ done: first + length, total: steps });
      await pace();
    }
    const annealed = estimateFromWeights(logWeights);
    if (!rows) return annealed;
    // Both estimates of Z are unbiased, so neither is likely to be much too high. One that misses a mode is too low.
    const check = scoped(() => {
      const ends = tf.slice(v, 0, Math.min(chains, MOST_ANCHORS));
      return mixtureEstimate(checkKey, machine, tf.concat([spreadRows(rows, MOST_ANCHORS), ends]));
    });
    return check.logZ - annealed.logZ > 2 * Math.hypot(check.error, annealed.error) ? check : annealed;
  } finally {
    tf.dispose([base, v]);
  }
}

/**
 * Estimates log Z by annealed importance sampling, with its standard error. The estimate of Z is unbiased, so that of
 * log Z tends to be low, which flatters a likelihood. More steps show whether it has settled.
 */
export async function estimateLogZ(machine: Machine, options: LogZOptions): Promise<LogZEstimate> {
  return anneal('estimateLogZ', machine, readOptions('estimateLogZ', machine, options));
}

/** log Z by enumeration where that is quick, with an error of 0, and otherwise by {@link estimateLogZ}. */
export async function findLogZ(
  machine: Machine,
  options: LogZOptions,
): Promise<Pick<LogZEstimate, 'logZ' | 'error' | 'isReliable'> & { readonly isExact: boolean }> {
  const settings = readOptions('findLogZ', machine, options);
  if (enumerationWork(machine) > CHEAP_WORK) {
    const { logZ, error, isReliable } = await anneal('findLogZ', machine, settings);
    return { logZ, error, isReliable, isExact: false };
  }
  const pace = pacer();
  let logZ = Number.NaN;
  for (const { logSum, ...progress } of partialSums(machine)) {
    settings.signal?.throwIfAborted();
    logZ = logSum;
    settings.onProgress(progress);
    await pace();
  }
  return { logZ, error: 0, isReliable: true, isExact: true };
}
