import * as tf from '@tensorflow/tfjs-core';
import { mean, requireFunction, requireNoOtherOptions, requirePositiveCount } from '@thalweg/core/internal';
import { scoped } from '@thalweg/tensor';
import { type RowFunction, samplesOf } from './samples.js';

/** The options of {@link inceptionScore}. */
export interface InceptionScoreOptions {
  /** Gives the logits of the classes. */
  classifier: RowFunction;
  /** The rows are cut into this many consecutive parts, each with a score of its own. Default 1. */
  splits?: number;
}

const NAME = 'inceptionScore';

const entropy = (chances: readonly number[]): number =>
  chances.reduce((sum, p) => (p > 0 ? sum - p * Math.log(p) : sum), 0);

/**
 * exp E KL(p(y | x) ‖ p(y)), as the mean and the deviation over the splits. It runs from 1 to the number of classes,
 * which it reaches if every row is clearly of one class and all classes are equally common.
 */
export function inceptionScore(
  x: tf.Tensor,
  options: InceptionScoreOptions,
): { mean: number; deviation: number } {
  const { classifier, splits = 1, ...rest } = { ...options };
  requireNoOtherOptions(NAME, rest);
  requireFunction(NAME, { classifier: typeof classifier === 'function' ? classifier : classifier?.forward });
  requirePositiveCount(NAME, { splits });
  const rows = scoped(() => tf.softmax(samplesOf(NAME, x, splits, classifier)).arraySync());
  const scores = Array.from({ length: splits }, (_, i) => {
    const part = rows.slice((i * rows.length) / splits, ((i + 1) * rows.length) / splits);
    const marginal = part[0].map((_, k) => mean(part.map((chances) => chances[k])));
    return Math.exp(entropy(marginal) - mean(part.map(entropy)));
  });
  const centre = mean(scores);
  return { mean: centre, deviation: Math.sqrt(mean(scores.map((score) => (score - centre) ** 2))) };
}
