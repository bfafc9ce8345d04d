import * as tf from '@tensorflow/tfjs-core';
import type { Energy, Objective } from '@thalweg/core';
import { requireBoolean, requireOneOf, requirePositiveCount } from '@thalweg/core/internal';
import { bernoulli, normal } from '@thalweg/tensor';
import { checkedEnergy, checkedResult } from '@thalweg/tensor/internal';
import { requireSmooth } from '../kinks.js';
import { type Draw, squaredNorms } from '../rows.js';
import { derivativesAlong, directionShape, requireCurvature, slopesAlong } from './curvature.js';
import { type ScoreMatchingOptions, type ScoreMatchingState, scoreObjective } from './score-objective.js';

/** Each has E[v vᵀ] = I. */
const DIRECTIONS = {
  rademacher: (key, shape) => tf.sub(tf.mul(2, tf.cast(bernoulli(key, 0.5, shape), 'float32')), 1),
  gaussian: normal,
  /** Of radius √d. */
  sphere(key, shape) {
    const z = normal(key, shape);
    return tf.mul(z, tf.rsqrt(tf.maximum(tf.mean(tf.square(z), -1, true), 1e-30)));
  },
} as const satisfies Record<string, Draw>;

/** The options of {@link slicedScoreMatching}. */
export interface SlicedScoreMatchingOptions extends ScoreMatchingOptions {
  /** How many directions each row gets. Default 5. */
  projections?: number;
  /** How they are drawn. A function is asked for `[n, projections, d]`, and needs E[v vᵀ] = I. Default `rademacher`. */
  directions?: 'rademacher' | 'gaussian' | 'sphere' | Draw;
  /** Whether (v · ∇E)² is replaced by its expectation, |∇E|², which costs nothing more. Default true. */
  varianceReduction?: boolean;
}

const NAME = 'slicedScoreMatching';

/**
 * loss = mean (½ (v · ∇E)² − vᵀ H v) over rows and random directions v: an unbiased estimate of exact score matching,
 * at a backward pass for each direction. Its metrics are `squaredScore` and `laplacian`, the mean of vᵀ H v.
 */
export function slicedScoreMatching(
  energy: Energy,
  options: SlicedScoreMatchingOptions = {},
): Objective<ScoreMatchingState> {
  const { projections = 5, directions = 'rademacher', varianceReduction = true, ...shared } = options;
  requirePositiveCount(NAME, { projections });
  requireBoolean(NAME, { varianceReduction });
  if (typeof directions !== 'function') requireOneOf(Object.keys(DIRECTIONS))(NAME, { directions });
  const draw = typeof directions === 'function' ? directions : DIRECTIONS[directions];
  const evaluate = checkedEnergy(NAME, energy);
  requireSmooth(NAME, energy);

  return scoreObjective(NAME, shared, {
    check: (key, batch) => requireCurvature(NAME, evaluate, key, batch),
    match(key, batch) {
      const shape = directionShape(NAME, batch, projections, 'Use fewer projections, or a smaller batch.');
      const v = checkedResult(NAME, 'directions', draw(key, shape), shape);
      const { gradient, curvatures } = derivativesAlong(evaluate, batch, v);
      const squares = varianceReduction
        ? squaredNorms(gradient)
        : tf.mean(tf.square(slopesAlong(v, gradient)), -1);
      const laplacians = tf.mean(curvatures, -1);
      return {
        losses: tf.sub(tf.mul(0.5, squares), laplacians),
        gradient,
        metrics: { laplacian: tf.mean(laplacians) },
      };
    },
  });
}
