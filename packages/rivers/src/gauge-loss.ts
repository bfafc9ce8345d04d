import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { requireNoOtherOptions, requireOneOf } from '@thalweg/core/internal';
import { scoped } from '@thalweg/tensor';
import { describeValue } from '@thalweg/tensor/internal';

/** The options of {@link gaugeLoss}. */
export interface GaugeLossOptions {
  /** Default `nse`. */
  score?: 'nse' | 'kge';
}

/** Keeps the slope of a square root finite. */
const TINY = 1e-12;

/**
 * The mean over gauges of 1 − NSE or 1 − KGE, so that a creek counts as much as a river. Both arguments are
 * `[gauges, steps]`. NaN in `observed` is a gap, and a gauge whose observations do not vary is left out.
 */
export function gaugeLoss(
  simulated: tf.Tensor,
  observed: tf.Tensor,
  { score = 'nse', ...rest }: GaugeLossOptions = {},
): tf.Scalar {
  requireNoOtherOptions('gaugeLoss', rest);
  requireOneOf(['nse', 'kge'])('gaugeLoss', { score });
  const areMatrices = [simulated, observed].every((x) => x instanceof tf.Tensor && x.rank === 2);
  if (!areMatrices || simulated.shape.join() !== observed.shape.join()) {
    throw new ThalwegError(
      `gaugeLoss: expected two tensors of one shape, [gauges, steps], got ${describeValue(simulated)} and ${describeValue(observed)}.`,
    );
  }
  return scoped(() => {
    const isSeen = tf.less(tf.abs(observed), Number.POSITIVE_INFINITY);
    const seen = (x: tf.Tensor, other = 0): tf.Tensor => tf.where(isSeen, x, tf.fill(x.shape, other));
    const counts = tf.maximum(tf.sum(tf.cast(isSeen, 'float32'), 1, true), 1);
    const mean = (x: tf.Tensor): tf.Tensor => tf.div(tf.sum(seen(x), 1, true), counts);
    const highest = (x: tf.Tensor): tf.Tensor => tf.max(seen(x, Number.NEGATIVE_INFINITY), 1, true);
    const varies = tf.greater(highest(observed), tf.neg(highest(tf.neg(observed))));
    const divisor = (x: tf.Tensor): tf.Tensor => tf.where(varies, x, tf.onesLike(x));

    const [s, o] = [simulated, seen(observed)];
    const [meanS, meanO] = [mean(s), mean(o)];
    const [ds, dO] = [tf.sub(s, meanS), tf.sub(o, meanO)];
    const varianceO = divisor(mean(tf.square(dO)));
    const relative = (x: tf.Tensor): tf.Tensor => tf.div(mean(x), varianceO);
    const kgeDistance = (): tf.Tensor => {
      const spread = tf.sqrt(tf.add(relative(tf.square(ds)), TINY));
      const parts = [tf.div(relative(tf.mul(ds, dO)), spread), spread, tf.div(meanS, divisor(meanO))];
      return tf.sqrt(tf.add(tf.addN(parts.map((part) => tf.square(tf.sub(part, 1)))), TINY));
    };
    const losses = score === 'nse' ? relative(tf.square(tf.sub(s, o))) : kgeDistance();
    const weights = tf.cast(varies, 'float32');
    return tf.div(tf.sum(tf.mul(losses, weights)), tf.maximum(tf.sum(weights), 1));
  });
}
