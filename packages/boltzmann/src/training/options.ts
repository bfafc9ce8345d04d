import type * as tf from '@tensorflow/tfjs-core';
import type { Key, Optimizer, Owner } from '@thalweg/core';
import type { Callback, Checkpoints, StepReport, TrainingSnapshot } from '@thalweg/train';
import type { Rows } from '../rows.js';
import type { AsyncNegativeSampler, NegativeSampler } from './negative-sampler.js';
import type { RbmObjectiveOptions } from './objective.js';

/** The options of {@link createRbmTrainer} and {@link fitRbm}. */
export interface RbmTrainerOptions extends Omit<RbmObjectiveOptions, 'sampler'> {
  key: Key;
  /** Default `persistentChains({ steps: 5, chains: batchSize })`. */
  sampler?: NegativeSampler | AsyncNegativeSampler;
  /** Default Adam, or with `centering` SGD. In `fitRbm` its rate falls in a line to 0. */
  optimizer?: Optimizer;
  /** Default 64. */
  batchSize?: number;
  /** Whether each epoch takes the rows in a new order. Default true. */
  shuffle?: boolean;
}

/** The loss and the metrics are means over the epoch's steps. `epoch` counts from 1. */
export interface EpochReport extends StepReport {
  readonly epoch: number;
}

/** The options of {@link fitRbm}. */
export interface FitRbmOptions {
  /** Default 10, or as many more as make 2,000 steps. */
  epochs?: number;
  /** `fantasies` are the persistent chains, if there are any, until it returns. A promise is waited for. */
  onEpoch?: (report: EpochReport & { readonly fantasies?: tf.Tensor }) => unknown;
  /** Counts steps. */
  onProgress?: (progress: { done: number; total: number }) => void;
  /** Hears of saturated hidden units. Default `console.warn`. */
  onNotice?: (message: string) => void;
  /** As in `train`. With these or checkpoints, each step is a call of its own: slower, and with the same result. */
  callbacks?: readonly Callback[];
  checkpoints?: Checkpoints<TrainingSnapshot>;
  saveEvery?: number;
  signal?: AbortSignal;
}

const OF_FIT: Readonly<Record<keyof FitRbmOptions, true>> = {
  epochs: true,
  onEpoch: true,
  onProgress: true,
  onNotice: true,
  callbacks: true,
  checkpoints: true,
  saveEvery: true,
  signal: true,
};

/** Parts the options of one fit from those of its trainer, which refuses any that neither knows. */
export function partOptions(options: RbmTrainerOptions & FitRbmOptions): {
  training: RbmTrainerOptions;
  fitting: FitRbmOptions;
} {
  const all = Object.entries(options ?? {});
  const part = (isOfFit: boolean) =>
    Object.fromEntries(all.filter(([name]) => Object.hasOwn(OF_FIT, name) === isOfFit));
  return { training: part(false) as RbmTrainerOptions, fitting: part(true) };
}

/** The report of each epoch, and why the fit ended early if it did. */
export interface FitRbmResult {
  readonly history: EpochReport[];
  /** Why a callback ended the fit, if one did. */
  readonly stopReason: string | undefined;
}

/** It keeps its chains, its optimiser's state and its plans from call to call. */
export interface RbmTrainer extends Owner {
  readonly stepsDone: number;
  /** Trains for `epochs` more passes over the rows. */
  fit(data: Rows, options?: FitRbmOptions): Promise<FitRbmResult>;
  /** One update from all of these rows. */
  step(data: Rows, options?: { signal?: AbortSignal }): Promise<StepReport>;
  /** A copy of one layer of the persistent chains, if there are any. */
  chains(layer: 'visible' | 'hidden'): tf.Tensor | undefined;
}
