import { type Key, type Optimizer, type Schedule, ThalwegError } from '@thalweg/core';
import {
  averageWeights,
  type Batches,
  type BestWeights,
  bestCheckpoints,
  bestWeights,
  type Callback,
  earlyStopping,
  reduceOnPlateau,
  resetOptimizer,
  type StepReport,
  type TrainerOptions,
  train,
  validation,
} from '@thalweg/train';
import type { FitContext } from '../kind.js';
import { stepCount } from '../lengths.js';
import type { HistoryRow } from '../model.js';
import type { Settings } from '../settings.js';
import { recordHistory } from './history.js';
import { optimizerOf } from './optimizer.js';
import { type RankedTrainer, rankedTrainer } from './ranked-trainer.js';
import { scheduleOf } from './schedule.js';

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
  /** It must depend on the parameters alone, so that a resumed run repeats it, and read them before any await. */
  validate?: () => Measures | Promise<Measures>;
  /** How many times a run validates, unless `validationFrequency` is set. Default 16. */
  validations?: number;
  /** The measures of the untrained weights, if these are to be kept unless training beats them. */
  baseline?: Measures;
  /** Wraps the optimiser that the settings describe. */
  wrapOptimizer?: (optimizer: Optimizer) => Optimizer;
  /** They act after each step and its validation. */
  callbacks?: readonly Callback[];
}

export interface Trained<Measures> {
  readonly history: HistoryRow[];
  /** The step whose weights the parameters now hold, with its measures if it was validated. */
  readonly best: { readonly step: number; readonly measures: Measures | undefined };
}

type Training = Settings['training'];

/** Unless `validationFrequency` is set, a run has this many validations, or more if they would be too far apart. */
const VALIDATIONS = 16;
const MOST_STEPS_UNVALIDATED = 1000;

/** Refuses a setting that could never take effect. */
export function requireUsable(training: Training, steps: number, isValidated: boolean): void {
  const { accumulationSteps, pretrainSteps, weightAveraging } = training;
  const least = {
    accumulationSteps,
    pretrainSteps: pretrainSteps + 1,
    'weightAveraging.afterStep': (weightAveraging?.afterStep ?? 0) + 1,
  };
  for (const [name, count] of Object.entries(least)) {
    if (count <= steps) continue;
    throw new ThalwegError(
      `fit: training.${name} takes a run of ${count} steps or more, got ${steps}. Lower it, or raise training.steps.`,
    );
  }
  const watchers = ['validationFrequency', 'earlyStopping', 'reduceOnPlateau', 'bestCheckpoints'] as const;
  const idle = isValidated ? undefined : watchers.find((name) => training[name]);
  if (idle === undefined) return;
  throw new ThalwegError(
    `fit: training.${idle} needs validation rows, and this fit has none. Leave it out, or set data.validationSplit.`,
  );
}

function callbacksOf(
  training: Training,
  steps: number,
  {
    validate,
    validations = VALIDATIONS,
    baseline,
  }: Pick<TrainingTask<unknown, Validation>, 'validate' | 'validations' | 'baseline'>,
  { measure }: Pick<RankedTrainer<unknown>, 'measure'>,
): { callbacks: Callback[]; keeper?: BestWeights } {
  const average = training.weightAveraging ? averageWeights(training.weightAveraging) : undefined;
  const callbacks: Callback[] = average ? [average] : [];
  const keeper = validate && bestWeights({ baseline, average });
  if (validate && keeper) {
    const every =
      training.validationFrequency ?? Math.min(Math.ceil(steps / validations), MOST_STEPS_UNVALIDATED);
    callbacks.push(
      validation({ every, evaluate: () => measure(() => average?.apply(validate) ?? validate()) }),
      keeper,
    );
    // It is always listed, so that a resumed run may change the count.
    const ranking = bestCheckpoints({ keep: Math.max(1, training.bestCheckpoints) });
    callbacks.push(training.bestCheckpoints > 0 ? ranking : { ...ranking, retained: () => [] });
    if (training.reduceOnPlateau) callbacks.push(reduceOnPlateau(training.reduceOnPlateau));
    if (training.earlyStopping) callbacks.push(earlyStopping(training.earlyStopping));
  }
  if (training.pretrainSteps > 0) callbacks.push(resetOptimizer({ afterStep: training.pretrainSteps }));
  return { callbacks, keeper };
}

/**
 * Trains as the `training` settings say, from the run's checkpoints if it has any, and leaves the parameters with
 * the weights that validated best. The state of anything that changes must be in `parameters` or the objective's state.
 */
export async function trainModel<Batch, Measures extends Validation = Validation>(
  {
    settings: { training },
    run,
    cluster,
    loggers,
    afterStep,
    onProgress,
    onNotice,
    signal,
  }: FitContext<Settings>,
  task: TrainingTask<Batch, Measures>,
): Promise<Trained<Measures>> {
  const { parameters, objective, rowCount, key, wrapOptimizer = (plain) => plain } = task;
  const steps = stepCount(training, rowCount);
  requireUsable(training, steps, task.validate !== undefined);
  const schedule = scheduleOf(training, steps);
  // An optimiser counts its own updates, which under accumulation or after a reset are not the run's steps.
  const rate: Schedule = () => schedule(trainer.stepsDone);
  const optimizer = wrapOptimizer(optimizerOf(training, rate));
  using ranked: RankedTrainer<Batch> = rankedTrainer(
    { parameters, objective, optimizer, key },
    task.batches,
    training,
    cluster,
  );
  const { trainer, batches } = ranked;

  const { callbacks, keeper } = callbacksOf(training, steps, task, ranked);
  const history = recordHistory(training, steps, loggers);
  const rateMeter: Callback = {
    name: 'learningRate',
    onStep: ({ step, values }) =>
      Object.assign(values, { learningRate: trainer.rateScale * schedule(step - 1) }),
  };
  const checkpoints = run?.nextStage();
  const done = (await checkpoints?.load())?.trainer.stepsDone ?? 0;
  if (done > steps) {
    throw new ThalwegError(
      `Cannot resume: the run has done ${done} steps, so training.steps must be that or more, got ${steps}.`,
    );
  }

  const { stopReason } = await train(trainer, {
    batches,
    steps,
    callbacks: [rateMeter, ...callbacks, ...(task.callbacks ?? []), history],
    ...(checkpoints && { checkpoints, saveEvery: training.saveFrequency }),
    async onStep({ step, loss }: StepReport) {
      await onProgress?.({ phase: 'train', done: step, total: steps, loss });
      const state = (): unknown => (trainer.snapshot().state as { objective: unknown }).objective;
      await afterStep?.({ step, steps, loss, state });
    },
    signal,
  });
  ranked.align();
  if (stopReason) onNotice?.(`Training stopped early, at step ${trainer.stepsDone}: ${stopReason}.`);
  const best = keeper?.best;
  return {
    history: history.rows(),
    best: { step: best?.step ?? trainer.stepsDone, measures: best?.measures as Measures | undefined },
  };
}
