import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import {
  requireBoolean,
  requireNoOtherOptions,
  requirePositive,
  requirePositiveCount,
} from '@thalweg/core/internal';
import { normal } from '@thalweg/tensor';
import { defineUnits, type Units } from './units.js';

/** The options of {@link gaussianUnits}. */
export interface GaussianUnitsOptions {
  /** σ: one for all units, or one for each. Default 1. */
  deviation?: number | readonly number[];
  /** Whether log σ is a parameter, `logDeviation`, that starts from `deviation`. Default false. */
  learnDeviation?: boolean;
}

const NAME = 'gaussianUnits';
const LOG_ROOT_TWO_PI = 0.5 * Math.log(2 * Math.PI);

/** Real units, x ~ N(s, σ²). The weights multiply x/σ², so a change of σ leaves the mean where it is. */
export function gaussianUnits(size: number, options: GaussianUnitsOptions = {}): Units {
  const { deviation = 1, learnDeviation = false, ...rest } = options;
  requireNoOtherOptions(NAME, rest);
  requirePositiveCount(NAME, { size });
  requireBoolean(NAME, { learnDeviation });
  const deviations: number[] = Array.isArray(deviation) ? deviation : new Array(size).fill(deviation);
  if (deviations.length !== size) {
    throw new ThalwegError(
      `${NAME}: deviation must be a number or ${size} of them, got ${deviations.length}.`,
    );
  }
  for (const each of deviations) requirePositive(NAME, { deviation: each });
  const logs = deviations.map(Math.log);
  const initial = (): tf.Tensor => tf.tensor1d(logs);

  const unitsWith = (logDeviation: () => tf.Tensor): Units => {
    const statistic = (x: tf.Tensor): tf.Tensor => tf.mul(x, tf.exp(tf.mul(-2, logDeviation())));
    const halfSquare = (x: tf.Tensor): tf.Tensor => tf.mul(0.5, tf.sum(tf.mul(statistic(x), x), -1));
    return defineUnits({
      kind: 'gaussian',
      size,
      mean: (s) => tf.clone(s),
      sample: (key, s, temperature) =>
        tf.add(s, tf.mul(normal(key, s.shape), tf.mul(tf.exp(logDeviation()), tf.sqrt(temperature)))),
      mode: tf.clone,
      statistic,
      energy: (x, s) => tf.sum(tf.mul(statistic(x), tf.sub(tf.mul(0.5, x), s)), -1),
      freeEnergy: (s) => tf.neg(tf.add(halfSquare(s), tf.sum(tf.add(logDeviation(), LOG_ROOT_TWO_PI)))),
      activationFor: tf.clone,
      energyOffset: halfSquare,
      ...(learnDeviation && {
        initialParameters: () => ({ logDeviation: initial() }),
        withParameters: (parameters) => unitsWith(() => parameters.logDeviation),
      }),
    });
  };
  return unitsWith(initial);
}
