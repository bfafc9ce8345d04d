import * as tf from '@tensorflow/tfjs-core';
import type { Key, Objective, Tunable } from '@thalweg/core';
import { requireFunction, requireOneOf, requirePositive, requirePositiveCount } from '@thalweg/core/internal';
import { grad, normal, split, uniform } from '@thalweg/tensor';
import { checkedEnergy, perRow, tunable } from '@thalweg/tensor/internal';
import { squaredNorms } from '../rows.js';
import { type ScoreMatchingOptions, type ScoreMatchingState, scoreObjective } from './score-objective.js';

/** The options of {@link denoisingScoreMatching}. */
export interface DenoisingScoreMatchingOptions extends ScoreMatchingOptions {
  /** σ: a number, a schedule, or a list of levels of which each row draws one. Default 0.01. */
  noiseScale?: Tunable | readonly number[];
  /** w(σ) is σ² for `variance`, which makes all levels count alike, and 1 for `none`. Default `variance` for a list. */
  weighting?: 'variance' | 'none';
}

const NAME = 'denoisingScoreMatching';

/** Gives σ for each of `count` rows. */
function noiseScales(
  setting: Tunable | readonly number[],
): (key: Key, count: number, step: tf.Tensor) => tf.Tensor {
  if (!Array.isArray(setting)) {
    const scaleAt = tunable(NAME, 'noiseScale', setting as Tunable, requirePositive);
    return (_, count, step) => tf.broadcastTo(scaleAt(step), [count]);
  }
  const levels: number[] = [...setting];
  requirePositiveCount(NAME, { 'noiseScale.length': levels.length });
  requirePositive(NAME, Object.fromEntries(levels.map((level, i) => [`noiseScale[${i}]`, level])));
  return (key, count) =>
    tf.gather(levels, tf.cast(tf.floor(tf.mul(uniform(key, [count]), levels.length)), 'int32'));
}

/**
 * loss = mean ½ w(σ) |∇E(x + σz) − z/σ|², with z standard normal. Its optimum is the energy of the data blurred by σ.
 * The energy gets each row's σ, `[n]`, as a second argument. One that ignores it learns a blend of the levels.
 * Its metric is `squaredScore`.
 */
export function denoisingScoreMatching(
  energy: (x: tf.Tensor, noiseScale: tf.Tensor) => tf.Tensor,
  options: DenoisingScoreMatchingOptions = {},
): Objective<ScoreMatchingState> {
  const {
    noiseScale = 0.01,
    weighting = Array.isArray(noiseScale) ? 'variance' : 'none',
    ...shared
  } = options;
  requireFunction(NAME, { energy });
  requireOneOf(['variance', 'none'])(NAME, { weighting });
  const scalesOf = noiseScales(noiseScale);

  return scoreObjective(NAME, shared, {
    match(key, batch, step) {
      const [noiseKey, levelKey] = split(key);
      const scales = scalesOf(levelKey, batch.shape[0], step);
      const [sigma, z] = [perRow(scales, batch), normal(noiseKey, batch.shape)];
      const gradient = grad(checkedEnergy(NAME, (x) => energy(x, scales)))(tf.add(batch, tf.mul(sigma, z)));
      const weighted = tf.mul(0.5, squaredNorms(tf.sub(tf.mul(sigma, gradient), z)));
      return { losses: weighting === 'variance' ? weighted : tf.div(weighted, tf.square(scales)), gradient };
    },
  });
}
