import * as tf from '@tensorflow/tfjs-core';
import { requireBoolean, requireNoOtherOptions } from '@thalweg/core/internal';
import { scoped } from '@thalweg/tensor';
import { nearestIndices } from '@thalweg/tensor/internal';
import { maskOf, requirePairs } from './checks.js';
import { gapsBetween, meanOverPoints, pointsAt } from './matches.js';

/** The options of {@link chamferDistance}. */
export interface ChamferOptions {
  /** True or 1 for the points of x that count: `[batch, n]`. The others may hold anything, NaN included. */
  xMask?: tf.Tensor;
  /** The same for y: `[batch, m]`. */
  yMask?: tf.Tensor;
  /** Whether the distances are squared. Default true. */
  squared?: boolean;
}

const NAME = 'chamferDistance';

/**
 * meanᵢ minⱼ ‖xᵢ − yⱼ‖² + meanⱼ minᵢ ‖xᵢ − yⱼ‖². Maps `[batch, n, d]` and `[batch, m, d]` to `[batch]`, in memory that
 * is linear in the points. A pair in which either cloud is all masked gives 0.
 */
export function chamferDistance(x: tf.Tensor, y: tf.Tensor, options: ChamferOptions = {}): tf.Tensor {
  const { xMask, yMask, squared = true, ...rest } = options;
  requireNoOtherOptions(NAME, rest);
  requireBoolean(NAME, { squared });
  requirePairs(NAME, x, y);
  return scoped(() => {
    const sideOf = (points: tf.Tensor, name: string, given: tf.Tensor | undefined) => {
      if (given === undefined) return { points, candidates: points };
      const mask = maskOf(NAME, name, given, points);
      return { points: tf.where(mask, points, 0), candidates: tf.where(mask, points, Infinity), mask };
    };
    const sides = [sideOf(x, 'xMask', xMask), sideOf(y, 'yMask', yMask)];
    const [there, back] = sides.map((from, i) => {
      const to = sides[1 - i];
      const nearest = pointsAt(to.points, nearestIndices(from.points, to.candidates));
      const mean = meanOverPoints(gapsBetween(from.points, nearest, squared), from.mask);
      return to.mask ? tf.where(tf.any(to.mask, 1), mean, 0) : mean;
    });
    return tf.reshape(tf.add(there, back), [-1]);
  });
}
