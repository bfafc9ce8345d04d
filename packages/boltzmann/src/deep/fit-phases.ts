import * as tf from '@tensorflow/tfjs-core';
import { type Key, type Optimizer, ThalwegError, type VectorLike } from '@thalweg/core';
import { requireFunction, requireNoOtherOptions, requirePositiveCount } from '@thalweg/core/internal';
import { foldIn, scoped, split } from '@thalweg/tensor';
import { describeValue, requireKey } from '@thalweg/tensor/internal';
import { adam, createTrainer, minibatches, type StepReport, train } from '@thalweg/train';
import { readLabels } from '../labels/class-labels.js';
import { type Rows, readRows, sliceRows } from '../rows.js';
import type { PhaseBatch, TrainingPhase } from './phase.js';

/** A step's report, with the name of its phase. */
export interface PhaseReport extends StepReport {
  /** The name of the phase. Steps count from its start. */
  readonly phase: string;
}

/** The options of {@link fitPhases}. */
export interface FitPhasesOptions {
  key: Key;
  /** A class for each row, if a phase takes them. */
  labels?: VectorLike;
  /** Updates in each phase: one number, or one for each. Default 1000. */
  steps?: number | readonly number[];
  /** Default 64. */
  batchSize?: number;
  /** It starts afresh in each phase, and so does any schedule in it. Default Adam at 0.005. */
  optimizer?: Optimizer;
  /** Called after each step. A promise that it returns is waited for. */
  onStep?: (report: PhaseReport) => unknown;
  /** Stops between two steps, with the signal's reason as the error. */
  signal?: AbortSignal;
}

const NAME = 'fitPhases';

function requirePhases(phases: readonly TrainingPhase[]): void {
  if (!Array.isArray(phases) || phases.length === 0) {
    throw new ThalwegError(
      `${NAME}: expected a list of phases, such as network.greedyPhases(), got ${describeValue(phases)}.`,
    );
  }
  for (const [i, phase] of phases.entries())
    requireFunction(NAME, { [`phases[${i}].finish`]: phase?.finish });
}

/** Trains a deep network through its phases, one after another. */
export async function fitPhases(
  phases: readonly TrainingPhase[],
  data: Rows,
  options: FitPhasesOptions,
): Promise<void> {
  const {
    key,
    labels,
    steps = 1000,
    batchSize = 64,
    optimizer = adam({ learningRate: 0.005 }),
    onStep = () => {},
    signal,
    ...rest
  } = options ?? {};
  requireNoOtherOptions(NAME, rest);
  requirePhases(phases);
  requireKey(NAME, key);
  requireFunction(NAME, { onStep });
  const lengths: number[] = Array.isArray(steps) ? steps : phases.map(() => steps as number);
  if (lengths.length !== phases.length) {
    throw new ThalwegError(
      `${NAME}: steps must be a number, or one for each of the ${phases.length} phases, got ${lengths.length}.`,
    );
  }
  for (const length of lengths) requirePositiveCount(NAME, { steps: length, batchSize });
  const rows = readRows(NAME, data, phases[0].takes.visible);
  const classes = phases.find(({ takes }) => takes.classes)?.takes.classes;
  if (!classes && labels !== undefined)
    throw new ThalwegError(`${NAME}: none of these phases takes labels. Leave them out.`);
  const truths = classes && readLabels(NAME, labels as VectorLike, rows.count, classes);

  const [batchKey, stepsKey] = split(key);
  const batches = scoped(() =>
    minibatches<PhaseBatch>(
      { data: sliceRows(rows, 0, rows.count), ...(truths && { labels: tf.tensor1d(truths) }) },
      { key: batchKey, batchSize },
    ),
  );
  let done = 0;
  for (const [i, { name, parameters, objective, finish }] of phases.entries()) {
    using trainer = createTrainer({ parameters, objective, optimizer, key: foldIn(stepsKey, i) });
    try {
      await train(trainer, {
        batches: (step) => batches(done + step),
        steps: lengths[i],
        onStep: (report) => onStep({ ...report, phase: name }),
        signal,
      });
    } finally {
      finish();
    }
    done += lengths[i];
  }
}
