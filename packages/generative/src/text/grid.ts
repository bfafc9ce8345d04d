// Images and grids of latents, channels last.
import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';

/** The size of an image, in pixels. */
export type ImageSize = readonly [height: number, width: number];
/** The shape of one image. */
export type ImageShape = readonly [height: number, width: number, channels: number];

/** Refuses what is not a positive whole number for each of `names`. */
export function requireLengths(
  caller: string,
  name: string,
  value: readonly number[],
  names: readonly string[],
): void {
  const isLength = (length: number): boolean => Number.isSafeInteger(length) && length > 0;
  if (Array.isArray(value) && value.length === names.length && value.every(isLength)) return;
  throw new ThalwegError(
    `${caller}: ${name} must be [${names.join(', ')}], in whole numbers from 1, got ${JSON.stringify(value)}.`,
  );
}

export function requireImageShape(caller: string, shape: ImageShape): void {
  requireLengths(caller, 'shape', shape, ['height', 'width', 'channels']);
}

/** How many cells of `side` by `side` cover a grid. */
export function cellsOver([height, width]: readonly number[], side: number): ImageSize {
  return [Math.ceil(height / side), Math.ceil(width / side)];
}

/** Adds zeros below and to the right, up to a multiple of `side`. */
export function padToCells(x: tf.Tensor, side: number): tf.Tensor {
  const [below, right] = x.shape.slice(1, 3).map((length) => (side - (length % side)) % side);
  return tf.pad(
    x,
    [0, below, right, 0].map((after) => [0, after]),
  );
}

export function cropTo(x: tf.Tensor, [height, width]: readonly number[]): tf.Tensor {
  return tf.slice(x, 0, [-1, height, width, -1]);
}

/** The centres of the cells of a grid that spans [−1, 1] each way, as `[cells, 2]`. */
export function cellCentres([height, width]: readonly number[]): tf.Tensor {
  const centre = (index: number, length: number): number => (2 * index + 1) / length - 1;
  const cells = Array.from({ length: height * width }, (_, i) => [
    centre(Math.floor(i / width), height),
    centre(i % width, width),
  ]);
  return tf.tensor2d(cells);
}

/** `[n, h, w, c]` as a token for each patch of `side` by `side`: `[n, patches, side² c]`. */
export function toPatches(x: tf.Tensor, side: number): tf.Tensor {
  const [count, [rows, columns]] = [x.shape[0], cellsOver(x.shape.slice(1), side)];
  const cut = tf.reshape(padToCells(x, side), [count * rows, side, columns, -1]);
  return tf.reshape(tf.transpose(cut, [0, 2, 1, 3]), [count, rows * columns, -1]);
}

/** Undoes `toPatches` for a grid of this size. */
export function fromPatches(tokens: tf.Tensor, side: number, size: readonly number[]): tf.Tensor {
  const [count, [rows, columns]] = [tokens.shape[0], cellsOver(size, side)];
  const cut = tf.transpose(tf.reshape(tokens, [count * rows, columns, side, -1]), [0, 2, 1, 3]);
  return cropTo(tf.reshape(cut, [count, rows * side, columns * side, -1]), size);
}
