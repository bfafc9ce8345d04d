// What every kind of score matching shares.
import * as tf from '@tensorflow/tfjs-core';
import { type Key, type NamedTensors, type Objective, ThalwegError, type Tunable } from '@thalweg/core';
import { requireFunction, requireNonNegative, requireNoOtherOptions } from '@thalweg/core/internal';
import { scoped } from '@thalweg/tensor';
import { checkedResult, requireBatch, tunable } from '@thalweg/tensor/internal';
import { squaredNorms } from '../rows.js';
import { type LossLimitOptions, lossLimiter } from './loss-limit.js';

/** The options of {@link exactScoreMatching}. */
export interface ScoreMatchingOptions extends LossLimitOptions {
  /** λ, the weight of the penalty. Default 0. */
  regularization?: Tunable;
  /** A scalar of the batch. Default mean |∇E|², at the points where the score is matched. */
  penalty?: (batch: tf.Tensor) => tf.Tensor;
}

/** What a score-matching objective carries from step to step. */
export interface ScoreMatchingState {
  /** Updates made, which schedules are read at. */
  readonly step: tf.Tensor;
}

interface Match {
  /** The loss of each row. */
  readonly losses: tf.Tensor;
  /** ∇E at the points where the score is matched. */
  readonly gradient: tf.Tensor;
  readonly metrics?: NamedTensors;
}

interface Method {
  match(key: Key, batch: tf.Tensor, step: tf.Tensor): Match;
  /** Sees the first batch, and throws if the method cannot work on it. */
  check?(key: Key, batch: tf.Tensor): void;
}

/** loss = the mean of the method's losses + λ penalty. The metric `squaredScore` is mean |∇E|². */
export function scoreObjective(
  caller: string,
  options: ScoreMatchingOptions,
  { match, check }: Method,
): Objective<ScoreMatchingState> {
  const { regularization = 0, penalty, lossLimit, ...rest } = options;
  requireNoOtherOptions(caller, rest);
  const weightAt = tunable(caller, 'regularization', regularization, requireNonNegative);
  const limit = lossLimiter(caller, lossLimit);
  if (penalty !== undefined) {
    requireFunction(caller, { penalty });
    if (regularization === 0) {
      throw new ThalwegError(`${caller}: penalty needs a regularization above 0, which is its weight.`);
    }
  }

  return {
    init: (key, batch) =>
      scoped(() => {
        requireBatch(caller, batch, 'any');
        check?.(key, batch);
        return { step: tf.scalar(0, 'int32') };
      }),
    evaluate: (key, batch, { step }) =>
      scoped(() => {
        requireBatch(caller, batch, 'any');
        const { losses, gradient, metrics } = match(key, batch, step);
        const squaredScore = tf.mean(squaredNorms(gradient));
        const size = penalty ? checkedResult(caller, 'penalty', penalty(batch), []) : squaredScore;
        const fit = tf.mean(losses);
        return {
          loss: limit(regularization === 0 ? fit : tf.add(fit, tf.mul(weightAt(step), size))),
          metrics: { squaredScore, ...metrics },
          state: { step: tf.add(step, tf.scalar(1, 'int32')) },
        };
      }),
  };
}
