// Pixels as pictures to look at.
import { ThalwegError } from '@thalweg/core';
import type { Table } from '@thalweg/data';
import { encodePng, type Image, tileImages } from '@thalweg/data/images';
import { type Figure, picturePlot } from '@thalweg/plot';
import { requireTable } from '../checks.js';
import type { Model } from '../model.js';
import { fileGrid, type ImageLayout, type ImageShape, valueCount } from './layout.js';
import { pixelsOf } from './pixels.js';

/** Channels that are not one of grey or three of colour stand side by side, in grey. */
function picturesOf(shape: ImageShape, pixels: ArrayLike<number>): Image[] {
  const [height, width, channels] = shape;
  const size = valueCount(shape);
  const stored = (at: number): number =>
    channels === 3
      ? at
      : (Math.floor(at / (width * channels)) * width + (at % width)) * channels +
        (Math.floor(at / width) % channels);
  return Array.from({ length: pixels.length / size }, (_, row) => {
    const levels = new Uint8ClampedArray(size).map((_, at) => 127.5 * (pixels[row * size + stored(at)] + 1));
    const values = new Uint8Array(levels.buffer);
    return channels === 3
      ? { height, width, channels, values }
      : { height, width: width * channels, channels: 1, values };
  });
}

export function imageFigure(
  title: string,
  { shape }: ImageLayout,
  pixels: ArrayLike<number>,
  perRow?: number,
): Figure {
  return picturePlot({ title, png: encodePng(tileImages(picturesOf(shape, pixels), { perRow })) });
}

/** Each row of `table`, such as `model.sample` gives, as an image for `encodePng` or `tileImages`. */
export function imagesFromTable(model: Model, table: Table): Image[] {
  if (!model?.images)
    throw new ThalwegError(
      'imagesFromTable: this is not a model of images. Fit one on images, or with data.shape.',
    );
  requireTable('imagesFromTable', table);
  const layout = { ...model.images, ...fileGrid(table.columns) };
  return picturesOf(layout.shape, pixelsOf('imagesFromTable', layout, table));
}
