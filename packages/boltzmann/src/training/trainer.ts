import * as tf from '@tensorflow/tfjs-core';
import { type Owner, owner, ThalwegError } from '@thalweg/core';
import {
  pacer,
  requireBoolean,
  requireCount,
  requireFunction,
  requireNoOtherOptions,
  requirePositiveCount,
} from '@thalweg/core/internal';
import { foldIn, scoped, split } from '@thalweg/tensor';
import { requireKey } from '@thalweg/tensor/internal';
import { createTrainer, type StepReport, type TensorSnapshot, train } from '@thalweg/train';
import { requireMachine } from '../machine.js';
import type { Rbm } from '../rbm.js';
import { type HostRows, type Rows, readRows, sliceRows } from '../rows.js';
import { persistentChains } from './chains.js';
import { defaultOptimizer } from './default-optimizer.js';
import { epochsOf } from './epochs.js';
import type { AsyncNegativeSampler, NegativePhase, NegativeSampler } from './negative-sampler.js';
import { objectiveOf, type RbmBatch } from './objective.js';
import type { EpochReport, FitRbmOptions, FitRbmResult, RbmTrainer, RbmTrainerOptions } from './options.js';
import { partOptions } from './options.js';
import { saturationOf } from './saturation.js';

const BATCH_SIZE = 64;

function defaultEpochs(stepsPerEpoch: number): number {
  return Math.max(10, Math.ceil(2000 / stepsPerEpoch));
}

function meanReport(epoch: number, reports: readonly StepReport[]): EpochReport {
  const mean = (read: (report: StepReport) => number | undefined): number => {
    const values = reports.map(read).filter((value) => value !== undefined);
    return values.reduce((a, b) => a + b) / values.length;
  };
  const names = new Set(reports.flatMap(({ metrics }) => Object.keys(metrics)));
  const metrics = Object.fromEntries(
    [...names].map((name) => [name, mean((report) => report.metrics[name])]),
  );
  return { epoch, step: reports[reports.length - 1].step, loss: mean(({ loss }) => loss), metrics };
}

/** The trainer, on rows that have been read and checked. */
export function trainerOf(caller: string, machine: Rbm, options: RbmTrainerOptions) {
  requireMachine(caller, machine);
  const {
    key,
    sampler: given,
    optimizer = defaultOptimizer(machine, options?.centering),
    batchSize = BATCH_SIZE,
    shuffle = true,
    ...goal
  } = options ?? {};
  requireKey(caller, key);
  requirePositiveCount(caller, { batchSize });
  requireBoolean(caller, { shuffle });
  const sampler = given ?? persistentChains({ steps: 5, chains: batchSize });
  const outside =
    typeof (sampler as AsyncNegativeSampler)?.drawAsync === 'function'
      ? (sampler as AsyncNegativeSampler)
      : undefined;
  const objective = objectiveOf(
    caller,
    machine,
    outside ? goal : { ...goal, sampler: sampler as NegativeSampler },
  );
  const [stepKey, orderKey, drawKey] = split(key, 3);
  const trainer = createTrainer({ parameters: machine.parameters, objective, optimizer, key: stepKey });

  let drawn: NegativePhase | undefined;
  const release = (): void => {
    tf.dispose([drawn?.visible ?? [], drawn?.hidden ?? []]);
    drawn = undefined;
  };
  const drawAhead = async (batch: () => tf.Tensor, signal?: AbortSignal): Promise<void> => {
    if (!outside) return;
    release();
    const data = batch();
    try {
      drawn = await outside.drawAsync(foldIn(drawKey, trainer.stepsDone), machine, data, { signal });
      if (!(drawn?.visible instanceof tf.Tensor))
        throw new ThalwegError(`${caller}: the sampler's drawAsync must give { visible }, a tensor of rows.`);
    } finally {
      if (drawn?.visible !== data) data.dispose();
    }
  };
  const withNegative = (data: tf.Tensor): RbmBatch => (drawn ? { data, negative: drawn } : data);
  const chains = (layer: 'visible' | 'hidden'): tf.Tensor | undefined => {
    const state = trainer.snapshot().state as
      | { objective: { chains?: Record<string, TensorSnapshot> } }
      | undefined;
    const saved = state?.objective.chains?.[layer];
    return saved?.values && tf.tensor(saved.values, [...saved.shape]);
  };

  let isBusy = false;
  const alone = async <Result>(work: () => Promise<Result>): Promise<Result> => {
    if (isBusy) throw new ThalwegError(`${caller}: the trainer is at work. Await each call before the next.`);
    isBusy = true;
    try {
      return await work();
    } finally {
      release();
      isBusy = false;
    }
  };

  const fitRows = async (rows: HostRows, settings: FitRbmOptions): Promise<FitRbmResult> => {
    const first = trainer.stepsDone;
    const { stepsPerEpoch, batch, run } = epochsOf(
      rows,
      batchSize,
      shuffle ? foldIn(orderKey, first) : undefined,
    );
    const {
      epochs = defaultEpochs(stepsPerEpoch),
      onEpoch,
      onProgress = () => {},
      onNotice = console.warn,
      callbacks,
      checkpoints,
      saveEvery,
      signal,
      ...rest
    } = settings;
    requireNoOtherOptions(caller, rest);
    requireCount(caller, { epochs });
    requireFunction(caller, { onProgress, onNotice, ...(onEpoch !== undefined && { onEpoch }) });
    const total = epochs * stepsPerEpoch;
    const history: EpochReport[] = [];
    let pending: StepReport[] = [];
    const record = async (...reports: StepReport[]): Promise<void> => {
      pending.push(...reports);
      const done = trainer.stepsDone - first;
      onProgress({ done, total });
      if (done % stepsPerEpoch !== 0) return;
      const report = meanReport(done / stepsPerEpoch, pending);
      history.push(report);
      pending = [];
      const fantasies = onEpoch && chains('visible');
      try {
        await onEpoch?.({ ...report, ...(fantasies && { fantasies }) });
      } finally {
        fantasies?.dispose();
      }
    };

    let stopReason: string | undefined;
    if (outside || [callbacks, checkpoints, saveEvery].some((given) => given !== undefined)) {
      ({ stopReason } = await train(trainer, {
        beforeStep: (step) => drawAhead(() => batch(step - first), signal),
        batches: (step) => withNegative(batch(step - first)),
        steps: first + total,
        onStep: record,
        ...{ callbacks, checkpoints, saveEvery, signal },
      }));
    } else {
      const pace = pacer();
      while (trainer.stepsDone < first + total) {
        signal?.throwIfAborted();
        await record(...scoped(() => trainer.stepThrough(run(trainer.stepsDone - first))));
        await pace();
      }
    }
    const warning = saturationOf(machine, rows);
    if (warning) onNotice(warning);
    return { history, stopReason };
  };
  const stepRows = async (rows: HostRows, signal?: AbortSignal): Promise<StepReport> => {
    signal?.throwIfAborted();
    await drawAhead(() => sliceRows(rows, 0, rows.count), signal);
    return scoped(() => trainer.step(withNegative(sliceRows(rows, 0, rows.count))));
  };

  const calls = {
    get stepsDone(): number {
      return trainer.stepsDone;
    },
    fit: (rows: HostRows, settings: FitRbmOptions) => alone(() => fitRows(rows, settings)),
    step: (rows: HostRows, signal?: AbortSignal) => alone(() => stepRows(rows, signal)),
    chains,
  };
  return owner(calls, () => trainer.dispose());
}

/** A trainer for data that comes in parts, or for training that goes on. */
export function createRbmTrainer(machine: Rbm, options: RbmTrainerOptions): RbmTrainer {
  const trainer = trainerOf('createRbmTrainer', machine, options);
  const calls: Omit<RbmTrainer, keyof Owner> = {
    get stepsDone() {
      return trainer.stepsDone;
    },
    fit: async (data, settings = {}) => trainer.fit(readRows('fit', data, machine.visible), settings),
    async step(data, { signal, ...rest } = {}) {
      requireNoOtherOptions('step', rest);
      return trainer.step(readRows('step', data, machine.visible), signal);
    },
    chains: trainer.chains,
  };
  return owner(calls, trainer.dispose);
}

/** Trains a machine on rows of data, by stochastic maximum likelihood. */
export async function fitRbm(
  machine: Rbm,
  data: Rows,
  options: RbmTrainerOptions & FitRbmOptions,
): Promise<FitRbmResult> {
  const { training, fitting } = partOptions(options);
  requireMachine('fitRbm', machine);
  const rows = readRows('fitRbm', data, machine.visible);
  const { batchSize = BATCH_SIZE } = training;
  requirePositiveCount('fitRbm', { batchSize });
  const stepsPerEpoch = Math.ceil(rows.count / batchSize);
  const epochs = fitting.epochs ?? defaultEpochs(stepsPerEpoch);
  requireCount('fitRbm', { epochs });
  using trainer = trainerOf('fitRbm', machine, {
    ...training,
    optimizer:
      training.optimizer ??
      defaultOptimizer(machine, training.centering, { rows, steps: epochs * stepsPerEpoch }),
  });
  return await trainer.fit(rows, { ...fitting, epochs });
}
