import * as tf from '@tensorflow/tfjs-core';
import { type ForwardContext, type Module, ThalwegError } from '@thalweg/core';
import {
  requireBoolean,
  requireFraction,
  requireNoOtherOptions,
  requireOneOf,
  requirePositive,
  requirePositiveCount,
} from '@thalweg/core/internal';
import { withoutGradient } from '@thalweg/tensor';
import { describeValue } from '@thalweg/tensor/internal';
import { requireWidth } from './linear.js';
import { defineModule, type Parts, parameter } from './module.js';

/** The options of {@link instanceNorm} and {@link layerNorm}. */
export interface NormOptions {
  /** The length of the last axis: the channels of an image. */
  features: number;
  /** Added to the variance. Default 1e-5. */
  epsilon?: number;
  /** Whether each feature then has a learned `weight` and `bias`. Default true, but false for `instanceNorm`. */
  affine?: boolean;
}

/** The options of {@link batchNorm}. */
export interface BatchNormOptions extends NormOptions {
  /** The share of each batch in the running statistics. Default 0.1. */
  momentum?: number;
}

/** The options of {@link groupNorm}. */
export interface GroupNormOptions extends NormOptions {
  /** How many sets of neighbouring channels there are. */
  groups: number;
}

interface Moments {
  readonly mean: tf.Tensor;
  readonly variance: tf.Tensor;
}

function momentsOf(x: tf.Tensor, axis: number): Moments {
  const mean = tf.mean(x, axis, true);
  return { mean, variance: tf.mean(tf.square(tf.sub(x, mean)), axis, true) };
}

function standardize(x: tf.Tensor, { mean, variance }: Moments, epsilon: number): tf.Tensor {
  return tf.mul(tf.sub(x, mean), tf.rsqrt(tf.add(variance, epsilon)));
}

function settingsOf(caller: string, options: NormOptions): Required<NormOptions> {
  const { features, epsilon = 1e-5, affine = caller !== 'instanceNorm', ...rest } = options;
  requireNoOtherOptions(caller, rest);
  requirePositiveCount(caller, { features });
  requirePositive(caller, { epsilon });
  requireBoolean(caller, { affine });
  return { features, epsilon, affine };
}

/** y = weight · normalize(x) + bias. */
function defineNorm(
  caller: string,
  { features, affine }: Required<NormOptions>,
  statistics: Parts,
  normalize: (x: tf.Tensor, context: ForwardContext) => tf.Tensor,
): Module {
  const [weight, bias] = affine ? [1, 0].map((value) => parameter(() => tf.fill([features], value))) : [];
  return defineModule({ weight, bias, ...statistics }, (x, context) => {
    requireWidth(caller, x, features, 'features');
    const y = x.size === 0 ? x : normalize(x, context);
    return affine ? tf.add(tf.mul(y, weight), bias) : y;
  });
}

/** (x − μ) / √(σ² + ε), with the mean and variance over the last axis of `[..., features]`. */
export function layerNorm(options: NormOptions): Module {
  const settings = settingsOf('layerNorm', options);
  return defineNorm('layerNorm', settings, {}, (x) => standardize(x, momentsOf(x, -1), settings.epsilon));
}

/**
 * (x − μ) / √(σ² + ε) for each feature of `[batch, ..., features]`. In training μ and σ² are taken over all other axes,
 * and `runningMean` and `runningVariance` move towards them, the variance unbiased. Otherwise those two are used.
 */
export function batchNorm({ momentum = 0.1, ...options }: BatchNormOptions): Module {
  requireFraction('batchNorm', { momentum });
  const settings = settingsOf('batchNorm', options);
  const { features, epsilon } = settings;
  const [runningMean, runningVariance] = [0, 1].map((value) =>
    parameter(() => tf.fill([features], value), { trainable: false }),
  );
  const follow = (running: tf.Variable, value: tf.Tensor): void =>
    running.assign(tf.add(tf.mul(running, 1 - momentum), tf.mul(tf.reshape(value, [features]), momentum)));

  return defineNorm('batchNorm', settings, { runningMean, runningVariance }, (x, { training }) => {
    if (!training) return standardize(x, { mean: runningMean, variance: runningVariance }, epsilon);
    const count = x.size / features;
    if (count < 2) {
      throw new ThalwegError(
        `batchNorm: training needs two or more values of each feature, got ${describeValue(x)}. Use a larger batch, or layerNorm.`,
      );
    }
    const moments = momentsOf(tf.reshape(x, [count, features]), 0);
    withoutGradient(() => {
      follow(runningMean, moments.mean);
      follow(runningVariance, tf.mul(moments.variance, count / (count - 1)));
    });
    return standardize(x, moments, epsilon);
  });
}

function normOfGroups(caller: string, settings: Required<NormOptions>, groups: number): Module {
  const { features, epsilon } = settings;
  const size = features / groups;
  /** Over the positions and then within each group, so that every sum runs along whole rows of channels. */
  const groupMean = (values: tf.Tensor): tf.Tensor => {
    const means = tf.mean(values, 1, true);
    if (size === 1) return means;
    const grouped = [values.shape[0], groups, size];
    return tf.reshape(tf.broadcastTo(tf.mean(tf.reshape(means, grouped), 2, true), grouped), means.shape);
  };
  return defineNorm(caller, settings, {}, (x) => {
    if (x.rank < (size === 1 ? 3 : 2)) {
      throw new ThalwegError(
        `${caller}: expected [batch, ...space, ${features}], got ${describeValue(x)}. For plain rows use layerNorm.`,
      );
    }
    const images = tf.reshape(x, [x.shape[0], -1, features]);
    const mean = groupMean(images);
    const variance = groupMean(tf.square(tf.sub(images, mean)));
    return tf.reshape(standardize(images, { mean, variance }, epsilon), x.shape);
  });
}

/** (x − μ) / √(σ² + ε) for each example and group of channels of `[batch, ...space, features]`. */
export function groupNorm({ groups, ...options }: GroupNormOptions): Module {
  const settings = settingsOf('groupNorm', options);
  requirePositiveCount('groupNorm', { groups });
  if (settings.features % groups !== 0) {
    throw new ThalwegError(
      `groupNorm: ${groups} groups do not divide the ${settings.features} channels of [..., ${settings.features}]. Choose a number that does.`,
    );
  }
  return normOfGroups('groupNorm', settings, groups);
}

/** (x − μ) / √(σ² + ε) for each example and channel of `[batch, ...space, features]`. */
export function instanceNorm(options: NormOptions): Module {
  const settings = settingsOf('instanceNorm', options);
  return normOfGroups('instanceNorm', settings, settings.features);
}

/** The most groups, up to 8, that divide the channels and leave each at least two. */
function defaultGroups(features: number): number {
  return [8, 7, 6, 5, 4, 3, 2].find((groups) => features % groups === 0 && features > groups) ?? 1;
}

const NORMS = {
  none: () => defineModule({}, (x) => x),
  layer: (features) => layerNorm({ features }),
  batch: (features) => batchNorm({ features }),
  instance: (features) => instanceNorm({ features }),
  group: (features, groups = defaultGroups(features)) => groupNorm({ features, groups }),
} as const satisfies Record<NormName, (features: number, groups?: number) => Module>;

/** A norm that {@link normalization} can make. */
export type NormName = 'none' | 'layer' | 'batch' | 'instance' | 'group';

/** Every {@link NormName}. */
export const normNames = Object.keys(NORMS) as readonly NormName[];

/** The norm of that name, with its defaults. `groups` is for `group`, which otherwise has up to 8. */
export function normalization(name: NormName, features: number, groups?: number): Module {
  requireOneOf(normNames)('normalization', { name });
  if (groups !== undefined && name !== 'group') {
    throw new ThalwegError(`normalization: groups is for the group norm, and this is "${name}".`);
  }
  return NORMS[name](features, groups);
}
