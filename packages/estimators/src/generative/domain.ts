// What a generative kind needs to know of its data, be that a table of measurements or a set of images.
import * as tf from '@tensorflow/tfjs-core';
import type { Conditioning, Key } from '@thalweg/core';
import type { Table } from '@thalweg/data';
import type { Estimator } from '../kind.js';
import type { ModelSampleOptions, ScoreOptions } from '../model.js';
import type { Rows } from '../numeric/rows.js';
import type { DrawOptions, Space } from './family.js';

/** The conditions of some rows, side by side: a class for each, or one-hot categories. It is empty if there are none. */
export interface Known {
  readonly count: number;
  readonly conditions: Float32Array;
}

/** Rows as a network sees them. */
export interface Examples extends Known {
  readonly values: Float32Array;
}

/** A distribution over the values of examples, given their conditions. */
export interface Source {
  /** How many rows it works on at once. */
  readonly chunkRows: number;
  /** The values of at most `chunkRows` rows. */
  draw(key: Key, known: Known, options: DrawOptions): Float32Array;
  logDensity(examples: Examples): Float64Array;
}

/** A model of whole rows, in the data's own columns and units. */
export interface Answers {
  sample(key: Key, count: number, options: Omit<ModelSampleOptions, 'seed'>): Promise<Table>;
  score(table: Table, options: ScoreOptions): Promise<Float64Array>;
}

export interface Domain
  extends Pick<Estimator, 'columns' | 'summary' | 'preprocessing' | 'images' | 'tensors'> {
  readonly space: Space;
  /** `caveat` is a notice for each call to `score`. */
  answersOf(source: Source, caveat: string | undefined): Answers;
  /** Those of a mixture of Gaussians. */
  readonly baseline: Answers;
  /** The rows as points, between which distances are measured. A gap is NaN. */
  pointsOf(caller: string, table: Table): Rows;
}

/** A domain, and the rows that it was made from. The first `heldOut` of them are for validation. */
export interface Course {
  readonly domain: Domain;
  readonly rowCount: number;
  readonly heldOut: number;
  /** How many indices past `rowCount` stand for fresh draws of the mixture. */
  readonly priorRows: number;
  /** Rows by their indices. The key fills their gaps, and spreads each rounded value over what it stands for. */
  examplesAt(key: Key, indices: ArrayLike<number>): Examples;
}

export interface Batch {
  readonly x: tf.Tensor;
  readonly known: Conditioning | undefined;
}

/** `values` from row `first` on, cut or padded with zeros to `count` rows. */
function window(values: Float32Array, width: number, first: number, count: number): Float32Array {
  const part = new Float32Array(count * width);
  part.set(values.subarray(first * width, (first + count) * width));
  return part;
}

export function conditioningOf(
  { condition: { classes, conditions: width } }: Space,
  { count: all, conditions }: Known,
  count: number = all,
  first: number = 0,
): Conditioning | undefined {
  if (classes)
    return { condition: tf.tensor1d(Int32Array.from(window(conditions, 1, first, count)), 'int32') };
  return width
    ? { condition: tf.tensor2d(window(conditions, width, first, count), [count, width]) }
    : undefined;
}

/** The examples as tensors, of `count` rows from `first` on. */
export function batchOf(
  space: Space,
  examples: Examples,
  count: number = examples.count,
  first: number = 0,
): Batch {
  const size = tf.util.sizeFromShape([...space.shape]);
  return {
    x: tf.tensor(window(examples.values, size, first, count), [count, ...space.shape]),
    known: conditioningOf(space, examples, count, first),
  };
}
