import type * as tf from '@tensorflow/tfjs-core';
import type { Key, Module } from '@thalweg/core';
import type { Settings } from '../settings.js';
import type { Shape } from './predictor.js';
import type { TargetSettings } from './target.js';

export type SupervisedSettings = Settings & {
  readonly model: TargetSettings;
};

export interface Network extends Module {
  /** Takes the place of `forward` in training, for noise such as dropout. */
  trainingForward?(key: Key, x: tf.Tensor): tf.Tensor;
}

/** All that one supervised kind does not share with the others. */
export interface Architecture<S extends SupervisedSettings> {
  /** For the report, such as "A multilayer perceptron". */
  readonly title: string;
  /** Maps `[n, inputs]` to `[n, outputs]`, each row by itself. Inputs are mostly within ±4, and outputs of unit scale. */
  network(key: Key, shape: Shape, settings: S): Network;
}
