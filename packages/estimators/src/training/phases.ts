// Phases of training as one run, with one count of steps.
import type * as tf from '@tensorflow/tfjs-core';
import { type Key, type Module, type Objective, ThalwegError } from '@thalweg/core';
import { foldIn } from '@thalweg/tensor';
import type { FitContext } from '../kind.js';
import { stepCount } from '../lengths.js';
import type { HistoryRow } from '../model.js';
import type { Settings } from '../settings.js';
import {
  requireUsable,
  type Trained,
  type TrainingTask,
  trainModel,
  type Validation,
} from './train-model.js';

type Training = Settings['training'];

export interface Phase<Batch> extends Pick<TrainingTask<Batch, Validation>, 'parameters' | 'objective'> {
  /** It is called after the phase's last step. */
  finish(): void | Promise<void>;
}

interface Task<Batch> extends Omit<TrainingTask<Batch, Validation>, 'parameters' | 'objective' | 'batches'> {
  /** Of a step of the whole run, which falls in this phase, counted from 0. */
  batches(step: number, phase: number): Batch;
  /** Of the steps, for the phases before the last, unless `pretrainSteps` is set. Default a half. */
  earlyShare?: number;
}

type HasParameters = Pick<Phase<unknown>, 'parameters'>;

/** An objective with no state. Its terms besides the loss are logged. */
export function objectiveOf<Batch>(
  terms: (key: Key, batch: Batch) => Record<'loss', tf.Scalar>,
): Objective<null, Batch> {
  return {
    init: () => null,
    evaluate(key, batch) {
      const { loss, ...metrics } = terms(key, batch);
      return { loss, metrics, state: null };
    },
  };
}

/** The parameters of the named parts of a model. */
export function parametersUnder(
  { parameters }: Pick<Module, 'parameters'>,
  ...parts: string[]
): Module['parameters'] {
  return Object.fromEntries(
    Object.entries(parameters).filter(([path]) => parts.includes(path.split('.')[0])),
  );
}

/** Only the last phase has a whole model to validate, or to average. */
const UNWATCHED = {
  validationFrequency: null,
  earlyStopping: null,
  reduceOnPlateau: null,
  weightAveraging: null,
  bestCheckpoints: 0,
} satisfies Partial<Training>;

function covers(path: string, { parameters }: HasParameters): boolean {
  return Object.keys(parameters).some((name) => `${name}.`.startsWith(`${path}.`));
}

function requireFrozenKnown({ frozenParameters }: Training, phases: readonly HasParameters[]): void {
  const stray = frozenParameters.find((path) => !phases.some((phase) => covers(path, phase)));
  if (stray === undefined) return;
  const names = new Set(phases.flatMap(({ parameters }) => Object.keys(parameters)));
  throw new ThalwegError(
    `fit: training.frozenParameters names ${JSON.stringify(stray)}, and no parameter is named so. Choose from ${[...names].join(', ')}.`,
  );
}

/** A run that is made longer on resuming keeps its early phases, and adds to the last. */
async function lengthsOf(
  { settings, run }: FitContext<Settings>,
  count: number,
  { rowCount, earlyShare = 0.5 }: Task<unknown>,
): Promise<number[]> {
  const steps = stepCount(settings.training, rowCount);
  const early = count - 1;
  const choose = async (): Promise<number> => {
    const chosen = settings.training.pretrainSteps ?? Math.max(early, Math.floor(steps * earlyShare));
    if (chosen >= early) return chosen;
    throw new ThalwegError(
      `fit: training.pretrainSteps must be ${early} or more, a step for each phase before the last, got ${chosen}.`,
    );
  };
  const shared = await (run ? run.prepare('pretrainSteps', choose) : choose());
  if (steps <= shared) {
    throw new ThalwegError(
      `fit: the phases before the last take ${shared} steps, so training.steps must be more than that, got ${steps}.`,
    );
  }
  const ends = Array.from({ length: count }, (_, i) => Math.floor((shared * i) / early));
  return ends.map((first, i) => (ends[i + 1] ?? steps) - first);
}

/** A context whose steps are reported as those of the whole run. */
function within(
  context: FitContext<Settings>,
  training: Training,
  before: number,
  total: number,
  phase: number,
): FitContext<Settings> {
  const { settings, loggers, onProgress } = context;
  return {
    ...context,
    settings: { ...settings, training },
    loggers: loggers?.map((logger) => ({
      ...logger,
      log: (step, values) => logger.log(before + step, { ...values, phase }),
    })),
    onProgress: (progress) => onProgress?.({ ...progress, done: before + progress.done, total }),
  };
}

/** Each phase goes through the optimiser and the schedule from their start. Rows of the history have its number, from 1. */
export async function trainPhases<Batch>(
  context: FitContext<Settings>,
  phases: readonly Phase<Batch>[],
  task: Task<Batch>,
): Promise<Trained<Validation>> {
  const { training } = context.settings;
  requireFrozenKnown(training, phases);
  const lengths =
    phases.length > 1 ? await lengthsOf(context, phases.length, task) : [stepCount(training, task.rowCount)];
  const total = lengths.reduce((sum, length) => sum + length);
  // Before the early phases, and not after them.
  requireUsable({ ...training, pretrainSteps: 0 }, lengths[lengths.length - 1], task.validate !== undefined);
  const history: HistoryRow[] = [];
  let best: Trained<Validation>['best'] = { step: 0, measures: undefined };
  let done = 0;
  for (const [i, phase] of phases.entries()) {
    const [before, isLast] = [done, i === phases.length - 1];
    const own: Training = {
      ...training,
      ...(!isLast && UNWATCHED),
      steps: lengths[i],
      pretrainSteps: phases.length > 1 ? 0 : (training.pretrainSteps ?? 0),
      frozenParameters: training.frozenParameters.filter((path) => covers(path, phase)),
    };
    const trained = await trainModel(within(context, own, before, total, i + 1), {
      ...task,
      parameters: phase.parameters,
      objective: phase.objective,
      batches: (step) => task.batches(before + step, i),
      key: foldIn(task.key, i),
      validate: isLast ? task.validate : undefined,
    });
    await phase.finish();
    for (const row of trained.history) history.push({ ...row, step: before + row.step, phase: i + 1 });
    best = { ...trained.best, step: before + trained.best.step };
    done += lengths[i];
  }
  return { history, best };
}
