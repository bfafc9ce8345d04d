import * as tf from '@tensorflow/tfjs-core';
import type { Energy, Objective } from '@thalweg/core';
import { checkedEnergy } from '@thalweg/tensor/internal';
import { requireSmooth } from '../kinks.js';
import { squaredNorms } from '../rows.js';
import { derivativesAlong, directionShape, requireCurvature } from './curvature.js';
import { type ScoreMatchingOptions, type ScoreMatchingState, scoreObjective } from './score-objective.js';

const NAME = 'exactScoreMatching';

/**
 * loss = mean (½ |∇E|² − ΔE), which is the Fisher divergence from the data up to a constant. It costs a backward pass
 * for each dimension. Its metrics are `squaredScore` and `laplacian`.
 */
export function exactScoreMatching(
  energy: Energy,
  options: ScoreMatchingOptions = {},
): Objective<ScoreMatchingState> {
  const evaluate = checkedEnergy(NAME, energy);
  requireSmooth(NAME, energy);

  return scoreObjective(NAME, options, {
    check: (key, batch) => requireCurvature(NAME, evaluate, key, batch),
    match(_, batch) {
      const width = batch.size / batch.shape[0];
      const shape = directionShape(NAME, batch, width, 'Use slicedScoreMatching, or a smaller batch.');
      const { gradient, curvatures } = derivativesAlong(
        evaluate,
        batch,
        tf.broadcastTo(tf.eye(width), shape),
      );
      const laplacians = tf.sum(curvatures, -1);
      return {
        losses: tf.sub(tf.mul(0.5, squaredNorms(gradient)), laplacians),
        gradient,
        metrics: { laplacian: tf.mean(laplacians) },
      };
    },
  });
}
