import * as tf from '@tensorflow/tfjs-core';
import { type Energy, type Objective, ThalwegError } from '@thalweg/core';
import { requireFunction, requireNoOtherOptions, requirePositive } from '@thalweg/core/internal';
import { scoped, withoutGradient } from '@thalweg/tensor';
import { checkedEnergy, checkedResult, describeValue, requireBatch } from '@thalweg/tensor/internal';
import type { Distribution } from '../distribution.js';
import { type LossLimitOptions, lossLimiter } from './loss-limit.js';

/** The options of {@link noiseContrastiveEstimation}. */
export interface NoiseContrastiveEstimationOptions extends LossLimitOptions {
  /** q, such as a `gaussian`. It must cover the data, and the closer it is to them the better. */
  noise: Distribution;
  /** ν: rows of noise for each row of data. Their count is rounded up. Default 1. */
  noiseRatio?: number;
  /** c, a scalar variable to train beside the energy, which tends to log Z. Default 0: the energy normalises itself. */
  logNormalizer?: tf.Tensor;
}

const NAME = 'noiseContrastiveEstimation';

/**
 * Logistic regression of data against noise, with the log odds G = −E − c − ln q − ln ν:
 * loss = mean softplus(−G(data)) + ν mean softplus(G(noise)). At its optimum exp(−E − c) is the data's normalised
 * density. The metric `accuracy` is the mean of the shares of data and of noise on the right side of G = −ln ν.
 */
export function noiseContrastiveEstimation(
  energy: Energy,
  options: NoiseContrastiveEstimationOptions,
): Objective<null> {
  const { noise, noiseRatio = 1, logNormalizer, lossLimit, ...rest } = options ?? {};
  requireNoOtherOptions(NAME, rest);
  requireFunction(NAME, { 'noise.generate': noise?.generate, 'noise.logProb': noise?.logProb });
  requirePositive(NAME, { noiseRatio });
  const isScalar =
    logNormalizer instanceof tf.Tensor && logNormalizer.dtype === 'float32' && logNormalizer.rank === 0;
  if (logNormalizer !== undefined && !isScalar) {
    throw new ThalwegError(
      `${NAME}: logNormalizer must be a float32 scalar, such as tf.variable(tf.scalar(0)), ` +
        `got ${describeValue(logNormalizer)}.`,
    );
  }
  const limit = lossLimiter(NAME, lossLimit);
  const evaluate = checkedEnergy(NAME, energy);

  /** ln p − ln q. */
  const logRatio = (x: tf.Tensor): tf.Tensor => {
    const logNoise = withoutGradient(() =>
      checkedResult(NAME, 'noise.logProb', noise.logProb(x), [x.shape[0]]),
    );
    return tf.neg(tf.add(tf.add(evaluate(x), logNormalizer ?? 0), logNoise));
  };
  const share = (holds: tf.Tensor): tf.Tensor => tf.mean(tf.cast(holds, 'float32'));

  return {
    init(_, batch) {
      requireBatch(NAME, batch, 'any');
      return null;
    },
    evaluate: (key, batch) =>
      scoped(() => {
        requireBatch(NAME, batch, 'any');
        const count = Math.ceil(noiseRatio * batch.shape[0]);
        const ratio = count / batch.shape[0];
        const drawn = withoutGradient(() =>
          checkedResult(NAME, 'noise.generate', noise.generate(key, count), batch.shape.with(0, count)),
        );
        const [ofData, ofNoise] = [logRatio(batch), logRatio(drawn)];
        const loss = tf.add(
          tf.mean(tf.softplus(tf.sub(Math.log(ratio), ofData))),
          tf.mul(ratio, tf.mean(tf.softplus(tf.sub(ofNoise, Math.log(ratio))))),
        );
        const accuracy = tf.mul(0.5, tf.add(share(tf.greater(ofData, 0)), share(tf.lessEqual(ofNoise, 0))));
        return { loss: limit(loss), metrics: { accuracy }, state: null };
      }),
  };
}
