import type * as tf from '@tensorflow/tfjs-core';
import type { Cluster } from '@thalweg/core';
import {
  requireFunction,
  requireNoOtherOptions,
  requireOneOf,
  requirePositiveCount,
} from '@thalweg/core/internal';
import { scoped } from '@thalweg/tensor';
import { assign, concatenate } from './flat-vector.js';
import { batchAt, type StepReport, stackedCount, type Trainer, type TrainerSnapshot } from './trainer.js';

/** The options of {@link periodicAveraging}. */
export interface PeriodicAveragingOptions {
  cluster: Cluster;
  /** Steps between two exchanges. */
  every: number;
  /** Whether the weights move by the `mean` of what the ranks have learned since the last, or by the `sum`. Default `mean`. */
  combine?: 'mean' | 'sum';
}

/** A trainer whose ranks step alone, and meet now and then. */
export interface AveragingTrainer<Batch = tf.Tensor> extends Trainer<Batch> {
  /** Exchanges now, so that all ranks have the same weights. Call it after the last step. */
  average(): void;
}

/**
 * Local SGD. Each rank steps alone, on batches and with a key of its own, and now and then all take w + mean Δᵣ or
 * w + Σ Δᵣ, where Δᵣ is what the steps of rank r have added to the trainable weights. Any other parameter gets its
 * mean. The optimiser's state and any chains stay each rank's own. Give it a trainer that has no cluster.
 */
export function periodicAveraging<Batch>(
  trainer: Trainer<Batch>,
  options: PeriodicAveragingOptions,
): AveragingTrainer<Batch> {
  const caller = 'periodicAveraging';
  const { cluster, every, combine = 'mean', ...rest } = options ?? {};
  requireNoOtherOptions(caller, rest);
  requireFunction(caller, { 'trainer.step': trainer?.step, 'cluster.sum': cluster?.sum });
  requirePositiveCount(caller, { every });
  requireOneOf(['mean', 'sum'])(caller, { combine });
  const floats = Object.values(trainer.parameters).filter(({ dtype }) => dtype === 'float32');
  const learned = floats.filter(({ trainable }) => trainable);
  const variables = [...learned, ...floats.filter(({ trainable }) => !trainable)];

  // Δᵣ is added up step by step, as a callback may change the weights too, and that must count once.
  const change = new Float64Array(combine === 'sum' ? concatenate(learned).length : 0);
  const average = (): void => {
    const { size } = cluster;
    if (size === 1) return;
    const weights = concatenate(variables);
    for (let i = 0; i < change.length; i++) weights[i] += (size - 1) * change[i];
    change.fill(0);
    const totals = new Float32Array(weights);
    cluster.sum(totals);
    for (let i = 0; i < totals.length; i++) weights[i] = totals[i] / size;
    assign(variables, weights);
  };
  const step = (batch: Batch): StepReport => {
    const before = change.length > 0 && concatenate(learned);
    const report = trainer.step(batch);
    if (before) {
      const after = concatenate(learned);
      for (let i = 0; i < change.length; i++) change[i] += after[i] - before[i];
    }
    if (report.step % every === 0) average();
    return report;
  };
  const stepThrough = (batches: Batch): StepReport[] =>
    Array.from({ length: stackedCount(batches) }, (_, i) => scoped(() => step(batchAt(batches, i))));
  const restore = (snapshot: TrainerSnapshot): void => {
    trainer.restore(snapshot);
    change.fill(0);
  };
  // Inherited, since `stepsDone` and `rateScale` are accessors.
  return Object.assign(Object.create(trainer), { step, stepThrough, restore, average });
}
