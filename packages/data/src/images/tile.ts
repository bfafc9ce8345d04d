import { ThalwegError } from '@thalweg/core';
import { requireCount, requireNoOtherOptions, requirePositiveCount } from '@thalweg/core/internal';
import type { Image } from '../formats/pixels.js';
import { requireImage } from './check.js';

/** The options of {@link tileImages}. */
export interface TileImagesOptions {
  /** Default about as many as make a square. */
  perRow?: number;
  /** Grey pixels between neighbours. Default 1. */
  gap?: number;
}

const GREY = 128;
const MOST_VALUES = 1e9;

/** Images of one size, in a grid that is read like text. */
export function tileImages(images: readonly Image[], options: TileImagesOptions = {}): Image {
  if (!Array.isArray(images) || images.length === 0)
    throw new ThalwegError('tileImages: images must be a list of one image or more.');
  const { perRow = Math.ceil(Math.sqrt(images.length)), gap = 1, ...rest } = options;
  requireNoOtherOptions('tileImages', rest);
  requirePositiveCount('tileImages', { perRow });
  requireCount('tileImages', { gap });
  const sizeOf = ({ width, height, channels }: Image): string => `${height} × ${width} × ${channels}`;
  for (const [index, image] of images.entries()) {
    requireImage('tileImages', image);
    if (sizeOf(image) === sizeOf(images[0])) continue;
    throw new ThalwegError(
      `tileImages: images[${index}] is ${sizeOf(image)}, where the first is ${sizeOf(images[0])}. Give images of one size.`,
    );
  }

  const [tile] = images as readonly Image[];
  const across = Math.min(perRow, images.length);
  const width = across * (tile.width + gap) - gap;
  const height = Math.ceil(images.length / across) * (tile.height + gap) - gap;
  if (width * height * tile.channels > MOST_VALUES)
    throw new ThalwegError(
      `tileImages: a grid of ${width} × ${height} pixels is too large. Tile fewer images.`,
    );
  const values = new Uint8Array(height * width * tile.channels).fill(GREY);
  const line = tile.width * tile.channels;
  for (const [index, image] of images.entries()) {
    const [left, top] = [
      (index % across) * (tile.width + gap),
      Math.floor(index / across) * (tile.height + gap),
    ];
    for (let y = 0; y < tile.height; y++)
      values.set(image.values.subarray(y * line, (y + 1) * line), ((top + y) * width + left) * tile.channels);
  }
  return { height, width, channels: tile.channels, values };
}
