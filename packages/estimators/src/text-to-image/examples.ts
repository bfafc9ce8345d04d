// Captioned images, and what a model makes of them.
import * as tf from '@tensorflow/tfjs-core';
import type { Key } from '@thalweg/core';
import type { Pace } from '@thalweg/core/internal';
import type { Table } from '@thalweg/data';
import type { Prompts, TextToImage } from '@thalweg/generative/text';
import { compile, foldIn, scoped } from '@thalweg/tensor';
import { type ImageLayout, pixelsOf } from '../images/index.js';
import { captionsOf } from './captions.js';
import type { TextToImageSettings } from './settings.js';

/** Grids of one shape, one after another. */
export interface Grids {
  readonly shape: readonly number[];
  readonly values: Float32Array;
}

export interface Examples {
  readonly images: Grids;
  readonly captions: readonly string[];
}

/** Images go through a network in groups of about this many values. */
const GROUP_VALUES = 2 ** 16;

export function examplesOf(
  caller: string,
  layout: ImageLayout,
  table: Table,
  { model }: TextToImageSettings,
): Examples {
  const captions = captionsOf(caller, layout, table, model);
  return { captions, images: { shape: layout.shape, values: pixelsOf(caller, layout, table) } };
}

export function gridsAt({ shape, values }: Grids, rows: ArrayLike<number>): tf.Tensor {
  const length = tf.util.sizeFromShape([...shape]);
  const picked = new Float32Array(rows.length * length);
  for (let i = 0; i < rows.length; i++)
    picked.set(values.subarray(rows[i] * length, (rows[i] + 1) * length), i * length);
  return tf.tensor(picked, [rows.length, ...shape]);
}

export function promptsAt(model: TextToImage, { captions }: Examples, rows: ArrayLike<number>): Prompts {
  return model.encoder.prepare(Array.from(rows, (row) => captions[row]));
}

export function groupsOf({ shape }: Grids, rows: readonly number[]): number[][] {
  const size = Math.ceil(GROUP_VALUES / Math.max(1024, tf.util.sizeFromShape([...shape])));
  return Array.from({ length: Math.ceil(rows.length / size) }, (_, i) =>
    rows.slice(i * size, (i + 1) * size),
  );
}

/** The latents of every image. */
export async function encodeAll(
  model: TextToImage,
  { images, captions }: Examples,
  pace: Pace,
): Promise<Grids> {
  const shape = model.autoencoder.latentShape();
  const length = tf.util.sizeFromShape([...shape]);
  const values = new Float32Array(captions.length * length);
  const encode = compile((x: tf.Tensor) => model.encode(x));
  for (const rows of groupsOf(images, [...captions.keys()])) {
    values.set(
      scoped(() => encode(gridsAt(images, rows)).dataSync()),
      rows[0] * length,
    );
    await pace();
  }
  return { shape, values };
}

/** For a group of rows: the sums of the flow's loss and of the autoencoder's mean squared error. */
export function measurer(
  model: TextToImage,
  examples: Examples,
  key: Key,
): (rows: readonly number[]) => [loss: number, error: number] {
  const measure = compile((noise: Key, x: tf.Tensor, prompts: Prompts) =>
    tf.stack([
      model.loss(noise, x, prompts),
      tf.mean(tf.squaredDifference(model.decode(model.encode(x)), x)),
    ]),
  );
  return (rows) => {
    const [loss, error] = scoped(() =>
      measure(
        foldIn(key, rows[0]),
        gridsAt(examples.images, rows),
        promptsAt(model, examples, rows),
      ).dataSync(),
    );
    return [rows.length * loss, rows.length * error];
  };
}
