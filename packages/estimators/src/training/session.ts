// What surrounds a kind's fit: its checkpoints and its logs.
import { trainingSchema } from '@thalweg/config';
import { ThalwegError } from '@thalweg/core';
import { requireFunction } from '@thalweg/core/internal';
import type { Table } from '@thalweg/data';
import { type CheckpointStore, type Logger, type MlflowLogger, mlflowLogger } from '@thalweg/train';
import type { FitContext } from '../kind.js';
import type { Progress } from '../model.js';
import { repetitionNotices, requireAgreement } from '../ranks.js';
import { modelSettings, resolveSettings } from '../resolve-settings.js';
import type { Schema, Settings } from '../settings.js';
import { type Choices, identifyData, listChoices } from './identity.js';
import { clusterNotices } from './ranked-trainer.js';
import { openRun } from './run.js';

/** Where a fit keeps its checkpoints and logs. */
export interface RecordOptions {
  /** The fit goes on from the newest checkpoint here, if there is one, and saves its own here. */
  checkpoints?: CheckpointStore;
  /** Text to keep in each checkpoint, such as how the run was asked for. `inspectCheckpoints` gives it back. */
  memo?: string;
  /** They get each row of the history as it is made. Closing them is left to the caller. */
  loggers?: readonly Logger[];
}

interface Subject {
  readonly table: Table;
  readonly kind: string;
  readonly seed: number;
  /** The digest of the model that the fit starts from. */
  readonly from: string | undefined;
  readonly schema: Schema;
}

const FOR_CHECKPOINTS = ['checkpointDir', 'saveFrequency', 'maxCheckpoints', 'bestCheckpoints'] as const;

function requireRecordOptions({ checkpoints, memo, loggers = [] }: RecordOptions): void {
  if (memo !== undefined && (typeof memo !== 'string' || checkpoints === undefined))
    throw new ThalwegError('fit: memo must be text, and takes the checkpoints option.');
  if (checkpoints !== undefined) requireFunction('fit', { 'checkpoints.list': checkpoints?.list });
  if (!Array.isArray(loggers)) throw new ThalwegError('fit: loggers must be an array.');
  for (const [i, logger] of loggers.entries()) requireFunction('fit', { [`loggers[${i}].log`]: logger?.log });
}

/** The library opens no file of its own accord, so some settings need the caller's help. */
function idleSettings(training: Settings['training'], { checkpoints, loggers }: RecordOptions): string[] {
  const idle = FOR_CHECKPOINTS.filter(
    (name) => !checkpoints && training[name] !== trainingSchema.shape[name].parse(undefined),
  ).map((name) => `${name} has no effect without the checkpoints option`);
  if (training.tensorboard && !loggers)
    idle.push('tensorboard has no effect without a tensorBoardLogger in loggers');
  if (training.mlflowExperiment !== null && training.mlflowUri === null)
    idle.push('mlflowExperiment has no effect without training.mlflowUri');
  return idle.map((words) => `training.${words}.`);
}

function startMlflow(
  { settings: { training }, onNotice = () => {} }: FitContext<Settings>,
  choices: Choices,
  runId: string | undefined,
): MlflowLogger | undefined {
  if (training.mlflowUri === null) return undefined;
  const words = Object.entries(choices).map(([name, json]) => [
    name,
    json.startsWith('"') ? JSON.parse(json) : json,
  ]);
  return mlflowLogger({
    url: training.mlflowUri,
    experiment: training.mlflowExperiment ?? undefined,
    runId,
    // MLflow lets no parameter of a run change.
    parameters: runId === undefined ? Object.fromEntries(words) : {},
    onNotice,
  });
}

/** Runs `body` on a context that has the run's checkpoints and loggers, and ends them however it ends. */
export async function inSession<Result>(
  { table, kind, seed, from, schema }: Subject,
  context: FitContext<Settings>,
  options: RecordOptions,
  body: (context: FitContext<Settings>) => Promise<Result>,
): Promise<Result> {
  requireRecordOptions(options);
  const { settings, target, columns, cluster, onNotice, signal } = context;
  const { training } = settings;
  const isFirst = !cluster?.rank;
  for (const message of [
    ...(isFirst ? idleSettings(training, options) : []),
    ...clusterNotices(training, cluster),
  ])
    onNotice?.(message);
  const choices = listChoices({
    kind,
    target,
    columns,
    seed,
    ...(from && { from }),
    ...modelSettings(schema, settings),
  });
  const defaults = listChoices(modelSettings(schema, resolveSettings('fit', schema)));
  const { checkpoints: store, memo, loggers = [] }: RecordOptions = isFirst ? options : {};
  const data = store || cluster ? await identifyData(table) : undefined;
  if (cluster) await requireAgreement('fit', cluster, choices, data);
  const isSaved = cluster ? cluster.broadcast(store !== undefined) : store !== undefined;
  const run =
    data && isSaved
      ? await openRun(store, { data, cluster, choices, defaults, training, memo, onNotice })
      : undefined;
  const mlflow = isFirst ? startMlflow(context, choices, run?.mlflowRunId) : undefined;
  if (mlflow) run?.follow(mlflow);

  const noteRepetition = cluster && repetitionNotices(onNotice);
  const onProgress = (progress: Progress): void => {
    run?.begin();
    noteRepetition?.(progress);
    context.onProgress?.(progress);
  };
  try {
    const result = await body({
      ...context,
      onProgress,
      run,
      loggers: mlflow ? [...loggers, mlflow] : loggers,
    });
    await mlflow?.close();
    await run?.settle();
    return result;
  } catch (error) {
    await mlflow?.close(signal?.aborted ? 'killed' : 'failed');
    throw run ? await run.fail(error) : error;
  }
}
