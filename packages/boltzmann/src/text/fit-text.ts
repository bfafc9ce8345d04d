import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { requireCount, requireFunction, requirePositiveCount } from '@thalweg/core/internal';
import { linearRamp } from '@thalweg/schedulers';
import { adam } from '@thalweg/train';
import { centeredOptimizer } from '../training/centered-optimizer.js';
import type { EpochReport, FitRbmOptions, FitRbmResult, RbmTrainerOptions } from '../training/options.js';
import { fitRbm } from '../training/trainer.js';
import { requireUsable } from './codec.js';
import type { TextRbm } from './text-rbm.js';
import { type TextMeasures, textMeasures, textWeightCost } from './training.js';

/** An epoch's report, with the measures of the text model and some lines that it drew. */
export interface TextEpochReport extends EpochReport, TextMeasures {
  /** The lines at which the persistent chains stand. A sampler that keeps no chains has none. */
  readonly fantasies: readonly string[];
}

/** Those of `fitRbm`. By default `epochs` make 5,000 steps, `l2` is `textWeightCost`, and centred Adam falls from 0.02. */
export interface FitTextRbmOptions extends RbmTrainerOptions, Omit<FitRbmOptions, 'onEpoch'> {
  /** Lines that are only measured, for `onEpoch`. */
  validation?: readonly string[];
  /** A promise that it returns is waited for. */
  onEpoch?: (report: TextEpochReport) => unknown;
}

const STEPS = 5000;
const LEARNING_RATE = 0.02;
/** The lines are held one-hot. */
const MOST_VALUES = 2 ** 28;

/** Trains on lines of text, and after each epoch can tell the pseudo-likelihood, the gap and the fantasies. */
export async function fitTextRbm(
  model: TextRbm,
  lines: readonly string[],
  options: FitTextRbmOptions,
): Promise<FitRbmResult> {
  const caller = 'fitTextRbm';
  const { validation, onEpoch, ...training } = options ?? {};
  if (typeof model?.codec?.encode !== 'function')
    throw new ThalwegError(`${caller}: expected a model of text. Make one with textRbm().`);
  const { codec, machine } = model;
  requireUsable(caller, codec, lines);
  if (validation !== undefined) requireUsable(`${caller}, validation`, codec, validation);
  if (validation !== undefined || onEpoch !== undefined) requireFunction(caller, { onEpoch });
  if (training.centering && !training.optimizer)
    throw new ThalwegError(
      `${caller}: the default optimiser is centred already. Drop centering, or give an optimizer.`,
    );
  const most = Math.floor(MOST_VALUES / machine.visible.size);
  if (lines.length === 0 || lines.length > most) {
    throw new ThalwegError(
      `${caller}: expected 1 to ${most} lines of this codec, got ${lines.length}. For more, train on textBatches with rbmObjective.`,
    );
  }

  const { batchSize = 64 } = training;
  requirePositiveCount(caller, { batchSize });
  const stepsPerEpoch = Math.ceil(lines.length / batchSize);
  const { epochs = Math.ceil(STEPS / stepsPerEpoch) } = training;
  requireCount(caller, { epochs });

  const rows = codec.encode(lines);
  const report: FitRbmOptions['onEpoch'] = ({ fantasies, ...epoch }) =>
    onEpoch?.({
      ...epoch,
      ...textMeasures(model, lines, validation),
      fantasies: fantasies ? codec.decode(fantasies) : [],
    });
  try {
    const learningRate = linearRamp({
      from: LEARNING_RATE,
      to: 0,
      steps: Math.max(1, epochs * stepsPerEpoch),
    });
    const visible = tf.tidy(() => tf.mean(rows, 0).dataSync());
    const plain = adam({ learningRate });
    const { l2 = textWeightCost(lines.length), optimizer = centeredOptimizer(plain, { visible }) } = training;
    return await fitRbm(machine, rows, {
      ...training,
      batchSize,
      epochs,
      l2,
      optimizer,
      onEpoch: onEpoch && report,
    });
  } finally {
    rows.dispose();
  }
}
