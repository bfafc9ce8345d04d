import * as tf from '@tensorflow/tfjs-core';
import { type Optimizer, ThalwegError, type VectorLike } from '@thalweg/core';
import { requireFinite, requireFunction, requireNoOtherOptions, toArrays } from '@thalweg/core/internal';
import { scoped } from '@thalweg/tensor';

/** The options of {@link centeredOptimizer}. */
export interface CenteredOptimizerOptions {
  /** μ: the mean of each visible unit in the data. */
  visible: VectorLike;
  /** λ, for every hidden unit. Default 0.5. */
  hidden?: number;
}

/**
 * Runs any optimiser on the parameters of the same machine written about its means: W, a + Wλ and b + Wᵀμ. There a
 * weight no longer acts as a bias too, so larger steps are stable. The change is made on both sides of the optimiser,
 * G_W − μ G_bᵀ − G_a λᵀ going in and Δa − ΔW λ, Δb − ΔWᵀ μ coming out, so it is exact for Adam as well.
 */
export function centeredOptimizer<State>(
  optimizer: Optimizer<State>,
  options: CenteredOptimizerOptions,
): Optimizer<State> {
  const caller = 'centeredOptimizer';
  const { visible, hidden = 0.5, ...rest } = options ?? {};
  requireNoOtherOptions(caller, rest);
  requireFunction(caller, { 'optimizer.update': optimizer?.update });
  requireFinite(caller, { hidden });
  const means = toArrays(visible);
  if (!Array.isArray(means) || !means.every(Number.isFinite))
    throw new ThalwegError(
      `${caller}: visible must be a list of finite numbers, the means of the visible units.`,
    );
  return {
    init(parameters) {
      const { weight, visibleBias, hiddenBias } = parameters;
      if (weight?.shape[0] === means.length && visibleBias && hiddenBias) return optimizer.init(parameters);
      throw new ThalwegError(
        `${caller}: expected the weight and both biases of an RBM with ${means.length} visible units, all trainable.`,
      );
    },
    update: (gradients, earlier, parameters) =>
      scoped(() => {
        const mu = tf.tensor2d(means, [means.length, 1]);
        const shared = tf.add(
          tf.mul(mu, gradients.hiddenBias),
          tf.mul(tf.expandDims(gradients.visibleBias, 1), hidden),
        );
        const centered = { ...gradients, weight: tf.sub(gradients.weight, shared) };
        const { updates, state } = optimizer.update(centered, earlier, parameters);
        const visibleBias = tf.sub(updates.visibleBias, tf.mul(hidden, tf.sum(updates.weight, 1)));
        const hiddenBias = tf.sub(updates.hiddenBias, tf.sum(tf.mul(mu, updates.weight), 0));
        return { updates: { ...updates, visibleBias, hiddenBias }, state };
      }),
  };
}
