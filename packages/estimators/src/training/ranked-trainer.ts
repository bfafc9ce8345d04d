// How the ranks of a cluster train together: on shares of each batch, or on batches of their own.
import { type Cluster, type Owner, owner } from '@thalweg/core';
import { foldIn } from '@thalweg/tensor';
import {
  type Batches,
  createTrainer,
  periodicAveraging,
  type Trainer,
  type TrainerOptions,
} from '@thalweg/train';
import type { Settings } from '../settings.js';

type Training = Settings['training'];

export interface RankedTrainer<Batch> extends Owner {
  readonly trainer: Trainer<Batch>;
  readonly batches: Batches<Batch>;
  /** Gives all ranks the same weights, if they have not got them already. */
  align(): void;
  /** Measures the ranks' common weights. All get the same figures, so all stop at the same step. */
  measure<Measures>(validate: () => Measures | Promise<Measures>): Measures | Promise<Measures>;
}

/** What will not go as the settings or the launch suggest. */
export function clusterNotices(training: Training, cluster: Cluster | undefined): string[] {
  if (training.periodicAveraging)
    return cluster ? [] : ['training.periodicAveraging has no effect in one process.'];
  return cluster && training.batchSize < cluster.size
    ? [
        'A batch has fewer rows than there are ranks, so every rank repeats the training. Raise training.batchSize.',
      ]
    : [];
}

export function rankedTrainer<Batch>(
  options: TrainerOptions<Batch>,
  batches: Batches<Batch>,
  { periodicAveraging: averaging }: Training,
  cluster: Cluster | undefined,
): RankedTrainer<Batch> {
  if (!cluster || !averaging) {
    const trainer = createTrainer({ ...options, cluster });
    return owner(
      { trainer, batches, align() {}, measure: <Measures>(validate: () => Measures) => validate() },
      trainer.dispose,
    );
  }
  const { rank, size } = cluster;
  const own = createTrainer({ ...options, key: foldIn(options.key, rank) });
  const trainer = periodicAveraging(own, { cluster, ...averaging });
  const measure: RankedTrainer<Batch>['measure'] = async (validate) => {
    trainer.average();
    return cluster.broadcast(await validate());
  };
  return owner(
    { trainer, measure, batches: (step: number) => batches(step * size + rank), align: trainer.average },
    own.dispose,
  );
}
