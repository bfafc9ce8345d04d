// A fit's checkpoints. A fit is repeatable, so a resumed one simply redoes whatever they do not hold.
import * as tf from '@tensorflow/tfjs-core';
import { type Cluster, ThalwegError } from '@thalweg/core';
import {
  type CheckpointStore,
  type Checkpoints,
  createCheckpoints,
  type MlflowLogger,
  type TrainingSnapshot,
} from '@thalweg/train';
import type { Settings } from '../settings.js';
import { type Choices, type DataIdentity, requireSameData, reviewChoices } from './identity.js';

/** One call of `trainModel`. A kind may make several, one after another. */
interface Stage {
  readonly snapshot: TrainingSnapshot;
  readonly retained: readonly number[];
}

interface RunState {
  readonly data: DataIdentity;
  readonly choices: Choices;
  readonly backend: string;
  readonly memo: string | undefined;
  readonly mlflowRunId: string | undefined;
  readonly hasDiverged: boolean;
  readonly prepared: Readonly<Record<string, unknown>>;
  readonly stages: readonly Stage[];
}

export interface Run {
  /** The plain data that `compute` gives, kept in the checkpoints. It must not depend on the length of the run. */
  prepare<Result>(name: string, compute: () => Promise<Result>): Promise<Result>;
  /** The checkpoints of the next stage of training. */
  nextStage(): Checkpoints<TrainingSnapshot>;
  /** Says that the input was accepted and work has begun. Until then the store is left as it was. */
  begin(): void;
  /** The MLflow run that the checkpoints name. */
  readonly mlflowRunId: string | undefined;
  /** Names this logger's run in later checkpoints. */
  follow(logger: MlflowLogger): void;
  /** Waits for what is being written, and tells whether all of it was. */
  settle(): Promise<boolean>;
  /** Gives the error to throw in place of the one that ended the fit. */
  fail(error: unknown): Promise<unknown>;
}

export interface RunOptions {
  readonly data: DataIdentity;
  readonly cluster: Cluster | undefined;
  readonly choices: Choices;
  readonly defaults: Choices;
  readonly training: Settings['training'];
  readonly memo: string | undefined;
  readonly onNotice: ((message: string) => void) | undefined;
}

const LENGTH = ['training.steps', 'training.numEpochs'];
const RATE = 'training.optimizer.learningRate';

function stepsIn(stages: readonly Stage[]): number {
  return stages.reduce((sum, { snapshot }) => sum + snapshot.trainer.stepsDone, 0);
}

async function loadState(checkpoints: Checkpoints<RunState>): Promise<RunState | undefined> {
  const state = await checkpoints.load();
  if (state === undefined || Array.isArray(state?.stages)) return state;
  throw new ThalwegError(
    'Cannot resume: these are not the checkpoints of a model. Use an empty checkpoint store.',
  );
}

/** What the newest sound checkpoint of a store says of its fit. */
export interface CheckpointInfo {
  /** How many steps of training it holds. */
  readonly step: number;
  /** As given to `fit`. */
  readonly memo: string | undefined;
}

/** About the checkpoint that `fit` would resume from, if there is one. */
export async function inspectCheckpoints(store: CheckpointStore): Promise<CheckpointInfo | undefined> {
  const state = await loadState(createCheckpoints(store));
  return state && { step: stepsIn(state.stages), memo: state.memo };
}

function review(saved: RunState, now: RunState, { defaults, onNotice }: RunOptions): void {
  requireSameData(saved.data, now.data);
  const changes = reviewChoices(
    saved.choices,
    now.choices,
    defaults,
    saved.hasDiverged ? [...LENGTH, RATE] : LENGTH,
  );
  onNotice?.(`Resuming from step ${stepsIn(saved.stages)}.`);
  for (const change of changes)
    onNotice?.(`${change}. From here on the learning rate follows the new schedule.`);
  if (saved.backend !== now.backend)
    onNotice?.('The run began on another backend, which rounds differently, so its last digits will differ.');
}

/** Those of a rank other than 0, which has the same state, and leaves the saving to rank 0. */
const UNSAVED: Checkpoints<RunState> = { load: async () => undefined, save: async () => {} };

/**
 * Takes up the run in `store`, or a new one if it is empty. It refuses one of other data or settings. In a cluster only
 * rank 0 has a store.
 */
export async function openRun(store: CheckpointStore | undefined, options: RunOptions): Promise<Run> {
  const { data, cluster, choices, training, memo, onNotice } = options;
  const checkpoints = store
    ? createCheckpoints<RunState>(store, { keep: training.maxCheckpoints, onNotice })
    : UNSAVED;
  const loaded = await loadState(checkpoints);
  const saved = cluster ? cluster.broadcast(loaded) : loaded;
  let state: RunState = {
    data,
    choices,
    backend: tf.getBackend(),
    memo,
    mlflowRunId: saved?.mlflowRunId,
    hasDiverged: false,
    prepared: saved?.prepared ?? {},
    stages: saved?.stages ?? [],
  };
  if (saved) review(saved, state, options);

  let mlflow: MlflowLogger | undefined;
  let writing: Promise<void> | undefined = saved && Promise.resolve();
  const write = (changes: Partial<RunState>): Promise<void> => {
    const next = { ...state, mlflowRunId: mlflow?.runId ?? state.mlflowRunId, ...changes };
    const retained = next.stages.flatMap((stage, i) =>
      stage.retained.map((step) => stepsIn(next.stages.slice(0, i)) + step),
    );
    state = next;
    writing = (writing ?? Promise.resolve()).then(() =>
      checkpoints.save(stepsIn(next.stages), next, retained),
    );
    return writing;
  };
  // A failure is not lost: each stage of training waits on this one.
  const begin = (): void => void (writing ?? write({}).catch(() => {}));
  const isWritten = async (): Promise<boolean> =>
    (await writing?.then(
      () => true,
      () => false,
    )) ?? false;

  const settle = async (): Promise<boolean> => {
    // The server may have made its run only after the last checkpoint.
    if (mlflow?.runId !== undefined && mlflow.runId !== state.mlflowRunId && state.stages.length > 0)
      write({});
    return isWritten();
  };

  const prepare = async <Result>(name: string, compute: () => Promise<Result>): Promise<Result> => {
    if (!(name in state.prepared)) await write({ prepared: { ...state.prepared, [name]: await compute() } });
    return state.prepared[name] as Result;
  };

  let stageCount = 0;
  const nextStage = (): Checkpoints<TrainingSnapshot> => {
    const index = stageCount++;
    return {
      load: async () => {
        begin();
        await writing;
        return state.stages[index]?.snapshot;
      },
      // Later stages were built on weights that have now changed.
      save: (_, snapshot, retained = []) =>
        write({ stages: [...state.stages.slice(0, index), { snapshot, retained }] }),
    };
  };

  const fail = async (error: unknown): Promise<unknown> => {
    if (!store || !(await settle()) || !(error instanceof ThalwegError)) return error;
    if (error.code !== 'diverged') {
      // Input that was refused before any training leaves no run behind to refuse the corrected one.
      if (!saved && stepsIn(state.stages) === 0) await store.remove(0);
      return error;
    }
    await write({ hasDiverged: true });
    return new ThalwegError(
      `${error.message} The last good state is in ${store.nameOf(stepsIn(state.stages))}. ` +
        `With a lower ${RATE} you can resume from there, or start afresh with an empty checkpoint store.`,
      { code: 'diverged', cause: error },
    );
  };
  const follow = (logger: MlflowLogger): void => {
    mlflow = logger;
  };
  return { prepare, nextStage, begin, mlflowRunId: state.mlflowRunId, follow, settle, fail };
}
