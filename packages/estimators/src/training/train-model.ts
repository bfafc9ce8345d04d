import * as tf from '@tensorflow/tfjs-core';
import type { Key } from '@thalweg/core';
import { cosine, warmup } from '@thalweg/schedulers';
import { scoped } from '@thalweg/tensor';
import { adam, type Batches, createTrainer, fit, type StepReport, type TrainerOptions } from '@thalweg/train';
import type { FitContext } from '../kind.js';
import type { HistoryRow } from '../model.js';
import { type Settings, stepCount } from '../settings.js';

/** Measures of the current weights on held-out rows. They go into the history under these names. */
export interface Validation {
  /** Lower is better. It picks the weights that are kept, and drives early stopping and the plateau rule. */
  readonly validationLoss: number;
  readonly [metric: string]: number;
}

/** What a kind has to say about its training. The rest comes from the `training` settings. */
export interface TrainingTask<Batch, Measures extends Validation>
  extends Pick<TrainerOptions<Batch>, 'parameters' | 'objective'> {
  /** Of `training.batchSize` rows each. */
  batches: Batches<Batch>;
  /** The rows of an epoch. */
  rowCount: number;
  key: Key;
  /** It must depend on the parameters alone, so that a resumed run repeats it. */
  validate?: () => Measures;
  /** The measures of the untrained weights, if these are to be kept unless training beats them. */
  baseline?: Measures;
}

export interface Trained<Measures> {
  readonly history: HistoryRow[];
  /** The step whose weights the parameters now hold, with its measures if it was validated. */
  readonly best: { readonly step: number; readonly measures: Measures | undefined };
}

const VALIDATIONS = 16;
const MOST_HISTORY_ROWS = 2000;

/** Trains as the settings say, and leaves the parameters with the weights that validated best. */
export async function trainModel<Batch, Measures extends Validation = Validation>(
  { settings, onProgress, signal }: FitContext<Settings>,
  { parameters, objective, batches, rowCount, key, validate, baseline }: TrainingTask<Batch, Measures>,
): Promise<Trained<Measures>> {
  const { training } = settings;
  const steps = stepCount(training, rowCount);
  const rise = Math.floor(steps / 20);
  const from = training.optimizer.learningRate;
  const learningRate = warmup(cosine({ from, to: 0, steps: steps - rise }), { steps: rise });
  using trainer = createTrainer({ parameters, objective, optimizer: adam({ learningRate }), key });

  const variables = Object.values(parameters);
  const copy = (): Float32Array[] => variables.map((variable) => Float32Array.from(variable.dataSync()));
  const history: HistoryRow[] = [];
  let best = baseline && { step: 0, measures: baseline, weights: copy() };
  const isDue = (step: number, times: number): boolean =>
    step === steps || step % Math.ceil(steps / times) === 0;
  const onStep = ({ step, loss, metrics }: StepReport): void => {
    const measures = isDue(step, VALIDATIONS) ? validate?.() : undefined;
    if (measures && measures.validationLoss < (best?.measures.validationLoss ?? Number.POSITIVE_INFINITY))
      best = { step, measures, weights: copy() };
    if (measures || isDue(step, MOST_HISTORY_ROWS)) history.push({ step, loss, ...metrics, ...measures });
    onProgress?.({ phase: 'train', done: step, total: steps, loss });
  };
  await fit(trainer, { batches, steps, onStep, signal });

  for (const [i, values] of best?.weights.entries() ?? [])
    scoped(() => variables[i].assign(tf.tensor(values, variables[i].shape)));
  return { history, best: { step: best?.step ?? steps, measures: best?.measures } };
}
