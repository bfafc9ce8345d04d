import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { requireBoolean, requireNoOtherOptions } from '@thalweg/core/internal';
import { solveAssignment } from '@thalweg/generative/internal';
import { type HostFunction, hostCall, scoped, withoutGradient } from '@thalweg/tensor';
import { requirePairs } from './checks.js';
import { gapsBetween, pointsAt } from './matches.js';

/** The options of {@link earthMoversDistance}. */
export interface EarthMoversOptions {
  /** Whether the distances are squared, which gives the square of the 2-Wasserstein distance. Default false. */
  squared?: boolean;
}

const NAME = 'earthMoversDistance';
/** The costs of a pair are a square matrix, and the solver's time grows with up to the cube. */
const MAX_POINTS = 4096;

/** The best partner in y for each point of x. The settings come as data, so that every call can share a plan. */
const matchPoints: HostFunction = ([x, y, [count, width, squared]]) => {
  const partners = new Int32Array(x.length / width);
  const costs = new Float64Array(count * count);
  for (let first = 0; first < partners.length; first += count) {
    for (let i = 0; i < count; i++) {
      for (let j = 0; j < count; j++) {
        let sum = 0;
        for (let k = 0; k < width; k++) sum += (x[(first + i) * width + k] - y[(first + j) * width + k]) ** 2;
        costs[i * count + j] = squared ? sum : Math.sqrt(sum);
      }
    }
    // Any matching will then carry a point that is not finite into the result.
    if (!costs.every(Number.isFinite)) costs.fill(0);
    partners.set(solveAssignment(costs, count), first);
  }
  return [partners];
};

/**
 * min over one-to-one matchings π of meanᵢ ‖xᵢ − y_π(i)‖, solved exactly. Maps two `[batch, n, d]` to `[batch]`. The
 * gradient is that of the best matching.
 */
export function earthMoversDistance(x: tf.Tensor, y: tf.Tensor, options: EarthMoversOptions = {}): tf.Tensor {
  const { squared = false, ...rest } = options;
  requireNoOtherOptions(NAME, rest);
  requireBoolean(NAME, { squared });
  requirePairs(NAME, x, y);
  const [batch, count, width] = x.shape;
  if (y.shape[1] !== count || count > MAX_POINTS) {
    throw new ThalwegError(
      `${NAME}: both clouds need the same number of points, at most ${MAX_POINTS}, got ${count} and ${y.shape[1]}. ` +
        'Draw that many of each, or use chamferDistance.',
    );
  }
  return scoped(() => {
    const settings = tf.tensor1d([count, width, Number(squared)], 'int32');
    const [partners] = withoutGradient(() =>
      hostCall(NAME, [x, y, settings], [{ shape: [batch, count], dtype: 'int32' }], matchPoints),
    );
    return tf.mean(gapsBetween(x, pointsAt(y, partners), squared), [1, 2]);
  });
}
