import * as tf from '@tensorflow/tfjs-core';
import type { Energy, Objective } from '@thalweg/core';
import { requireNonNegative } from '@thalweg/core/internal';
import { foldIn, mapTree, normal, scoped, withoutGradient } from '@thalweg/tensor';
import { checkedEnergy, requireBatch } from '@thalweg/tensor/internal';
import { type LossLimitOptions, lossLimiter } from './loss-limit.js';
import {
  type ContrastiveDivergenceState,
  type NegativeChainOptions,
  negativeChains,
} from './negative-chains.js';

/** The options of {@link contrastiveDivergence}. */
export interface ContrastiveDivergenceOptions extends NegativeChainOptions, LossLimitOptions {
  /** λ. Default 0.001. */
  regularization?: number;
  /** The standard deviation of normal noise that is added to the data. Default 0. */
  jitter?: number;
}

const NAME = 'contrastiveDivergence';

/** Far above any count of sampler steps, whose keys are folded from the same one. */
const JITTER_STREAM = 2 ** 31 - 1;

/**
 * loss = mean E(data) − mean E(samples) + λ (mean E(data)² + mean E(samples)²), where the samples come from a few
 * steps of a sampler and are held constant. With exact samples and λ = 0, its gradient is that of the negative
 * log-likelihood. Its metrics are `dataEnergy`, `sampleEnergy` and the means of the sampler's diagnostics.
 */
export function contrastiveDivergence(
  energy: Energy,
  options: ContrastiveDivergenceOptions,
): Objective<ContrastiveDivergenceState> {
  const { regularization = 1e-3, jitter = 0, lossLimit, ...chainOptions } = options ?? {};
  requireNonNegative(NAME, { regularization, jitter });
  const chains = negativeChains(NAME, chainOptions);
  const limit = lossLimiter(NAME, lossLimit);
  const evaluate = checkedEnergy(NAME, energy);

  return {
    init(key, batch) {
      requireBatch(NAME, batch, 'any');
      return scoped(() => withoutGradient(() => chains.start(key, batch)));
    },
    evaluate: (key, batch, earlier) =>
      scoped(() => {
        requireBatch(NAME, batch, 'any');
        const data = jitter
          ? tf.add(batch, tf.mul(jitter, normal(foldIn(key, JITTER_STREAM), batch.shape)))
          : batch;
        const { state, outputs } = withoutGradient(() => chains.advance(key, data, earlier));
        const [positive, negative] = [evaluate(data), evaluate(state.position)];
        const [dataEnergy, sampleEnergy] = [tf.mean(positive), tf.mean(negative)];
        const penalty = tf.mul(
          regularization,
          tf.add(tf.mean(tf.square(positive)), tf.mean(tf.square(negative))),
        );
        return {
          loss: limit(tf.add(tf.sub(dataEnergy, sampleEnergy), penalty)),
          metrics: { dataEnergy, sampleEnergy, ...mapTree((values) => tf.mean(values), outputs) },
          state,
        };
      }),
  };
}
