// What sets one generative kind apart from the others. `generativeKind` makes the rest of it.
import type { Tensor } from '@tensorflow/tfjs-core';
import type { Conditioning, GenerativeModel, Key, NamedTensors } from '@thalweg/core';
import type { ConditionOptions } from '@thalweg/generative';
import type { Estimator } from '../kind.js';
import type { ModelSampleOptions } from '../model.js';
import type { SampleSetting } from '../sample-settings.js';
import type { Schema } from '../settings.js';
import type { PixelGaussians } from './pixel-gaussians.js';
import type { GenerativeSettings, Plan } from './settings.js';

/**
 * What a network sees. For a table, that is the numbers of a row, whitened, with its categories one-hot as the
 * `conditions`. For images it is pixels from −1 to 1, with a label among the `classes`. There may be no condition.
 */
export interface Space {
  /** `[numbers]`, or `[height, width, channels]`. */
  readonly shape: readonly number[];
  readonly isImage: boolean;
  readonly condition: ConditionOptions;
  /** For images: each class's mean and deviation at every pixel. */
  readonly pixels?: PixelGaussians;
}

/** The settings of a call to `sample` that only some kinds take. */
export type DrawOptions = Pick<ModelSampleOptions, SampleSetting>;

/** A model, and how it is used. Each call is compiled, with `options` fixed. */
export interface Learner {
  readonly model: GenerativeModel;
  /** The loss, and parts of it to log. Default the model's loss alone. */
  terms?(key: Key, x: Tensor, known: Conditioning | undefined): NamedTensors & { readonly loss: Tensor };
  /** Default the model's `generate`. */
  draw?(key: Key, count: number, known: Conditioning | undefined, options: DrawOptions): Tensor;
  /** What `Family.score` describes, for each row. It must not depend on the other rows. Default the model's `logProb`. */
  logDensity?(x: Tensor, known: Conditioning | undefined): Tensor;
  /**
   * What picks the weights that are kept, on the validation rows: the loss under fixed noise, `logDensity`,
   * or the distance from generated rows. Default `loss`.
   */
  readonly validation?: 'loss' | 'density' | 'distance';
}

export interface Family<S extends GenerativeSettings = GenerativeSettings> {
  /** Opens the report, as in `A variational autoencoder`. */
  readonly title: string;
  /** From `generativeSchema`. */
  readonly schema: Schema<S>;
  /** What the `auto` settings of training stand for, given the number of rows to learn from. */
  plan(space: Space, rowCount: number): Plan;
  /**
   * It should refuse a setting that does not apply to the space. Saved models are built again by it, so the sizes
   * that `auto` stands for are part of the file format.
   */
  build(key: Key, space: Space, settings: S): Learner;
  /** What a score is, to follow "Each score is". Without it the kind has no score. */
  score?(space: Space, settings: S): string;
  readonly takes?: Estimator['takes'];
}

/** How many inputs a network needs for the condition. */
export function conditionWidth({ condition: { classes, conditions } }: Space): number {
  return classes ?? conditions ?? 0;
}
