import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { requirePositive } from '@thalweg/core/internal';
import type { Interpolant } from './interpolant.js';
import { conversion, mixtureOf, type Prediction } from './predictions.js';

/** The times at which a model is trained and run. */
export interface TimeSpan {
  readonly start: number;
  readonly end: number;
  /** The time after a share of a sampler's steps. */
  timeAt(share: tf.Tensor): tf.Tensor;
}

export function evenSpan(start: number, end: number): TimeSpan {
  return { start, end, timeAt: (share) => tf.add(start, tf.mul(end - start, share)) };
}

/** A factor past this counts as infinite, since a coefficient that should be 0 may be rounded. */
const LARGEST_FACTOR = 1e4;

/** Whether each end of the path has an infinite rate, or a prediction that is unbounded or does not tell the data from the noise. */
function singularEnds(interpolant: Interpolant, prediction: Prediction): boolean[] {
  return tf.tidy(() => {
    const at = interpolant.at(tf.tensor1d([0, 1]));
    const factors = (['velocity', 'data', 'noise'] as const).flatMap((to) => conversion(at, prediction, to));
    const size = tf.div(tf.onesLike(at.alpha), mixtureOf(prediction, at).scale);
    const values = tf.stack([...Object.values(at), ...factors, size], 1).arraySync() as number[][];
    return values.map((end) => !end.every((value) => Math.abs(value) < LARGEST_FACTOR));
  });
}

/** [0, 1], less `margin` at each singular end. Steps shrink quadratically towards such an end. */
export function spanOf(
  caller: string,
  interpolant: Interpolant,
  prediction: Prediction,
  margin: number,
): TimeSpan {
  requirePositive(caller, { margin });
  if (margin < 1e-6 || margin > 0.25)
    throw new ThalwegError(`${caller}: margin must be from 0.000001 to 0.25, got ${margin}.`);
  const [atStart, atEnd] = singularEnds(interpolant, prediction);
  const [start, end] = [atStart ? margin : 0, atEnd ? 1 - margin : 1];
  const bend = (u: tf.Tensor): tf.Tensor => {
    if (atStart) return tf.mul(tf.square(u), atEnd ? tf.sub(3, tf.mul(2, u)) : 1);
    return atEnd ? tf.mul(u, tf.sub(2, u)) : u;
  };
  const even = evenSpan(start, end);
  return { start, end, timeAt: (share) => even.timeAt(bend(share)) };
}
