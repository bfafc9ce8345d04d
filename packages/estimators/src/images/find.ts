// Finding the images in a table that is to be fitted.
import { field } from '@thalweg/config';
import { ThalwegError } from '@thalweg/core';
import { findColumn, type NumberColumn, type Table } from '@thalweg/data';
import * as z from 'zod';
import type { FitContext } from '../kind.js';
import { counted, quote, requireColumn, textCause } from '../table/columns.js';
import {
  arrayGrid,
  FILE_RANGE,
  fileGrid,
  type ImageLayout,
  type ImageShape,
  type PixelGrid,
  valueCount,
} from './layout.js';
import { pixelValues } from './pixels.js';

export const imageFields = {
  shape: field
    .must(
      '[height, width] or [height, width, channels], such as [8, 8, 1]',
      z.array(field.whole(1)).min(2).max(3),
    )
    .nullable()
    .default(null)
    .describe('Makes each row an image of this shape. Image files and arrays bring their own.'),
};

type Context = Pick<FitContext<{ readonly data: object }>, 'settings' | 'columns' | 'target' | 'onNotice'>;

function candidatesOf(table: Table, { columns, target }: Context): Table['columns'] {
  const predicted = target === undefined ? undefined : findColumn(table, target);
  const chosen = columns?.map((name) => requireColumn('fit', table, name)) ?? table.columns;
  return chosen.filter((column) => column !== predicted);
}

/** The most columns whose names differ only in their digits. */
function largestFamily(columns: readonly NumberColumn[]): NumberColumn[] {
  const families = new Map<string, NumberColumn[]>();
  for (const column of columns) {
    const stem = column.name.replace(/\d+/g, '');
    if (families.get(stem)?.push(column) === undefined) families.set(stem, [column]);
  }
  return [...families.values()].sort((a, b) => b.length - a.length)[0] ?? [];
}

/** A corner is blank or goes with its neighbour, where a label does neither. From 0 to 1. */
function likenessToPixel({ values: x }: NumberColumn, { values: y }: NumberColumn): number {
  let [sx, sy, sxx, syy, sxy] = [0, 0, 0, 0, 0];
  for (const [row, value] of x.entries()) {
    const [u, v] = [value - x[0], y[row] - y[0]];
    [sx, sy, sxx, syy, sxy] = [sx + u, sy + v, sxx + u * u, syy + v * v, sxy + u * v];
  }
  const [vx, vy] = [sxx - (sx * sx) / x.length, syy - (sy * sy) / x.length];
  return vx === 0 ? 1 : Math.abs((sxy - (sx * sy) / x.length) / Math.sqrt(vx * vy)) || 0;
}

/** `size` of the numbers: all of them, those that are named alike, or all but a label at one end. */
function choosePixels(
  numbers: readonly NumberColumn[],
  size: number,
  { onNotice }: Context,
): readonly NumberColumn[] | undefined {
  const family = largestFamily(numbers);
  const exact = [numbers, family].find(({ length }) => length === size);
  if (exact || family.length !== size + 1) return exact;
  const isFirst = likenessToPixel(family[0], family[1]) < likenessToPixel(family[size], family[size - 1]);
  onNotice?.(
    `There is one column more than an image has, so ${quote(family[isFirst ? 0 : size].name)} is not taken for a pixel.`,
  );
  return isFirst ? family.slice(1) : family.slice(0, size);
}

function gridOfShape(candidates: Table['columns'], shape: ImageShape, context: Context): PixelGrid {
  const numbers = candidates.filter((column) => column.type === 'number');
  const chosen = choosePixels(numbers, valueCount(shape), context);
  if (chosen) return { shape, columns: chosen.map(({ name }) => name) };
  const spoiled = candidates.find((column) => column.type === 'category' && column.stray);
  const hint = spoiled?.type === 'category' ? ` ${quote(spoiled.name)} ${textCause(spoiled)}.` : '';
  throw new ThalwegError(
    `fit: data.shape [${shape.join(', ')}] needs ${valueCount(shape)} columns of numbers, and the table has ${numbers.length}.${hint} Change the shape, or name the pixels with the columns option.`,
  );
}

/** Image files go from 0 to 255, and any other pixels from the least to the greatest. */
function withRange(grid: PixelGrid, table: Table, isFromFiles: boolean): ImageLayout {
  let [low, high, isWhole] = [Infinity, -Infinity, true];
  for (const values of pixelValues('fit', grid.columns, table)) {
    for (const value of values) {
      if (value < low) low = value;
      if (value > high) high = value;
      isWhole &&= Number.isInteger(value);
    }
  }
  if (!(low < high))
    throw new ThalwegError(`fit: every pixel of every image is ${low}. Give images that show something.`);
  const isBytes =
    isWhole && low >= 0 && high <= FILE_RANGE.high && (isFromFiles || high > FILE_RANGE.high / 2);
  return { ...grid, ...(isBytes ? FILE_RANGE : { low, high, isWhole }) };
}

/** The images of a table that was read from image files or from an array of images, or that has a `data.shape`. */
export function findImages(table: Table, context: Context): ImageLayout | undefined {
  const candidates = candidatesOf(table, context);
  const files = fileGrid(candidates);
  const own = files ?? arrayGrid(candidates);
  const given = (context.settings.data as { shape?: readonly number[] | null }).shape;
  if (!given) return own && withRange(own, table, own === files);

  const shape: ImageShape = [given[0], given[1], given[2] ?? own?.shape[2] ?? 1];
  if (own?.shape.join() === shape.join()) return withRange(own, table, own === files);
  if (files) {
    throw new ThalwegError(
      `fit: data.shape is [${given.join(', ')}], and the images are [${files.shape.join(', ')}]. Leave it out, or scale the images.`,
    );
  }
  return withRange(gridOfShape(candidates, shape, context), table, false);
}

export function requireImages(kind: string, table: Table, context: Context): ImageLayout {
  const layout = findImages(table, context);
  if (layout) return layout;
  if (context.columns && (fileGrid(table.columns) ?? arrayGrid(table.columns))) {
    throw new ThalwegError(
      `fit: ${kind} learns from whole images, and the columns option leaves out pixels. Leave it out.`,
    );
  }
  const { length } = largestFamily(candidatesOf(table, context).filter((column) => column.type === 'number'));
  const side = Math.floor(Math.sqrt(length));
  const example = side > 2 && length - side ** 2 <= 1 ? `[${side},${side},1]` : '[height,width,channels]';
  throw new ThalwegError(
    `fit: ${kind} learns from images, and this is a table of ${counted(table.columns.length, 'column')}. Give a folder of images, or for a table of pixels set data.shape=${example}.`,
  );
}
