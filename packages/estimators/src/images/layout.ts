// Which columns of a table are the pixels of an image, and what their values mean.
import { ThalwegError } from '@thalweg/core';
import type { Column, Table } from '@thalweg/data';
import { pixelNames } from '@thalweg/data/images';
import { parsePixelName } from '@thalweg/data/internal';
import type { ImageShape } from '@thalweg/generative/text';

export type { ImageShape };

/** The shape of an image, and the column of each of its values. */
export interface PixelGrid {
  readonly shape: ImageShape;
  /** Row by row from the top, with the channels of a pixel together. */
  readonly columns: readonly string[];
}

/** How a model's columns make an image. */
export interface ImageLayout extends PixelGrid {
  /** The value of black. */
  readonly low: number;
  /** The value of white. */
  readonly high: number;
  /** Whether pixels are whole numbers. */
  readonly isWhole: boolean;
}

export const FILE_RANGE = { low: 0, high: 255, isWhole: true } as const;

/** A shorter axis of an array is not taken for the side of an image. */
const LEAST_SIDE = 4;

export function valueCount(shape: readonly number[]): number {
  return shape.reduce((count, length) => count * length, 1);
}

/** The columns that image files are read into, if there is a whole image of them. */
export function fileGrid(columns: readonly Column[]): PixelGrid | undefined {
  const places = columns.flatMap(({ name }) => parsePixelName(name) ?? []);
  const most = (axis: 'row' | 'column'): number =>
    places.reduce((top, place) => Math.max(top, place[axis]), 0);
  const shape = [most('row'), most('column'), places[0]?.isColor ? 3 : 1] as const;
  if (places.length === 0 || places.length !== valueCount(shape)) return undefined;
  const present = new Set(columns.map(({ name }) => name));
  const names = pixelNames(...shape);
  return names.every((name) => present.has(name)) ? { shape, columns: names } : undefined;
}

/** The first array whose rows are shaped like images, with their channels last, first or left out. */
export function arrayGrid(columns: readonly Column[]): PixelGrid | undefined {
  for (const [start, column] of columns.entries()) {
    const axes = column.type === 'number' ? column.arrayShape : undefined;
    if (!axes || axes.length > 3) continue;
    const [a, b, c = 1] = axes;
    const isPlanar = a < LEAST_SIDE;
    const shape: ImageShape = isPlanar ? [b, c, a] : [a, b, c];
    const names = columns.slice(start, start + valueCount(shape)).map(({ name }) => name);
    if (Math.min(shape[0], shape[1]) < LEAST_SIDE || names.length < valueCount(shape)) continue;
    if (!isPlanar) return { shape, columns: names };
    return { shape, columns: names.map((_, at) => names[(at % a) * b * c + Math.floor(at / a)]) };
  }
  return undefined;
}

export function otherColumns({ columns }: PixelGrid, table: Table): Column[] {
  const pixels = new Set(columns);
  return table.columns.filter(({ name }) => !pixels.has(name));
}

export function restoreImageLayout(value: unknown): ImageLayout {
  const { shape, columns, low, high, isWhole } = { ...(value as ImageLayout) };
  const isSound =
    Array.isArray(shape) &&
    shape.length === 3 &&
    shape.every((length) => Number.isInteger(length) && length > 0) &&
    Array.isArray(columns) &&
    columns.length === valueCount(shape) &&
    columns.every((name) => typeof name === 'string') &&
    [low, high].every(Number.isFinite) &&
    low < high &&
    typeof isWhole === 'boolean';
  if (!isSound) throw new ThalwegError('its description of the images is not valid');
  return { shape, columns, low, high, isWhole };
}
