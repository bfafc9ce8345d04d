import * as tf from '@tensorflow/tfjs-core';
import { type Energy, type Key, ThalwegError } from '@thalweg/core';
import { requireCount, requireNoOtherOptions, requirePositive } from '@thalweg/core/internal';
import { categorical, split } from '@thalweg/tensor';
import { describeValue } from '@thalweg/tensor/internal';
import type { Distribution } from './distribution.js';
import { type GaussianOptions, namedGaussian } from './gaussian.js';
import { requireRows } from './rows.js';

/** One Gaussian of a mixture. */
export interface GaussianComponent extends GaussianOptions {
  /** Only the ratios of the weights matter. Default 1. */
  weight?: number;
}

/** The options of {@link gaussianMixture}. */
export interface GaussianMixtureOptions {
  components: readonly GaussianComponent[];
}

const NAME = 'gaussianMixture';

/** E(x) = −ln Σ wₖ N(x; μₖ, Σₖ), with Σ wₖ = 1, so Z = 1. Maps `[n, d]` to `[n]`. It also has exact draws. */
export function gaussianMixture(options: GaussianMixtureOptions): Energy & Distribution {
  const { components, ...rest } = options ?? {};
  requireNoOtherOptions(NAME, rest);
  if (!Array.isArray(components) || components.length === 0) {
    throw new ThalwegError(
      `${NAME}: components must be a list of at least one { mean, covariance, weight }, got ${describeValue(components)}.`,
    );
  }
  const widthOf = (component?: GaussianOptions): number | undefined =>
    component?.mean instanceof tf.Tensor ? component.mean.size : component?.mean?.length;
  const width = widthOf(components[0]);
  const parts = components.map((component: GaussianComponent, k) => {
    const caller = `${NAME}, component ${k}`;
    const { weight = 1, ...shape } = component ?? {};
    requirePositive(caller, { weight });
    const density = namedGaussian(caller, shape);
    if (widthOf(shape) === width) return { weight, density };
    throw new ThalwegError(
      `${caller}: mean must have length ${width}, like the first, got ${widthOf(shape)}.`,
    );
  });
  const total = parts.reduce((sum, { weight }) => sum + weight, 0);
  const logWeights = parts.map(({ weight }) => Math.log(weight / total));

  const logProb = (x: tf.Tensor): tf.Tensor => {
    requireRows(NAME, x, width);
    return tf.tidy(() => {
      const terms = parts.map(({ density }, k) => tf.add(density.logProb(x), logWeights[k]));
      return tf.logSumExp(tf.stack(terms), 0);
    });
  };
  const generate = (key: Key, count: number): tf.Tensor => {
    requireCount(NAME, { count });
    return tf.tidy(() => {
      const [pickKey, drawKey] = split(key);
      const picks = tf.reshape(categorical(pickKey, tf.tensor1d(logWeights), count), [count, 1]);
      // Each row keeps one component's draw, so they can all transform the same noise.
      return parts
        .map(({ density }) => density.generate(drawKey, count))
        .reduce((kept, drawn, k) => tf.where(tf.equal(picks, tf.scalar(k, 'int32')), drawn, kept));
    });
  };
  return Object.assign((x: tf.Tensor) => tf.tidy(() => tf.neg(logProb(x))), { logProb, generate });
}
