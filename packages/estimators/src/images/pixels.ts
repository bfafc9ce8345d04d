// Between a table's columns and pixels from −1 to 1, as `[rows, height, width, channels]`.
import { ThalwegError } from '@thalweg/core';
import type { Column, Table } from '@thalweg/data';
import { quote, requireColumn, textCause } from '../table/columns.js';
import { arrayGrid, FILE_RANGE, fileGrid, type ImageLayout } from './layout.js';

/** The weights of red, green and blue in grey, by ITU-R BT.601. */
const LUMA = [0.299, 0.587, 0.114];

export function pixelValues(caller: string, names: readonly string[], table: Table): Float64Array[] {
  const byName = new Map(table.columns.map((column) => [column.name, column]));
  return names.map((name) => {
    const column = byName.get(name) ?? requireColumn(caller, table, name);
    if (column.type !== 'number')
      throw new ThalwegError(
        `${caller}: the pixel ${quote(name)} ${textCause(column)}. Make them all numbers.`,
      );
    const row = column.values.findIndex((value) => !Number.isFinite(value));
    if (row < 0) return column.values;
    throw new ThalwegError(
      `${caller}: the pixel ${quote(name)} is missing or infinite in row ${row + 1}. Fill it, or drop the row.`,
    );
  });
}

/** Where this table has images of the layout's size. Image files and arrays say so themselves, under any names. */
function locate(caller: string, layout: ImageLayout, table: Table): ImageLayout {
  const files = fileGrid(table.columns);
  const own = files ?? arrayGrid(table.columns);
  if (!own) return layout;
  const [[height, width, channels], theirs] = [layout.shape, own.shape];
  const isConvertible = theirs[2] === channels || theirs[2] * channels === 3;
  const isOwn = own.columns[0] === layout.columns[0];
  if (theirs[0] === height && theirs[1] === width && isConvertible)
    return { ...layout, ...own, ...(files && !isOwn && FILE_RANGE) };
  if (!files && own.columns.length === layout.columns.length) return layout;
  throw new ThalwegError(
    `${caller}: the model takes images of height, width and channels [${layout.shape.join(', ')}], got [${theirs.join(', ')}]. Scale them to that size.`,
  );
}

/** Grey images are given to a model of colour as three equal channels, and colour to one of grey as its brightness. */
export function pixelsOf(caller: string, layout: ImageLayout, table: Table): Float32Array {
  const { columns, shape, low, high } = locate(caller, layout, table);
  const stored = pixelValues(caller, columns, table);
  const [size, channels] = [layout.columns.length, layout.shape[2]];
  const pixels = new Float32Array(table.rowCount * size);
  for (let at = 0; at < size; at++) {
    const isMixed = shape[2] > channels;
    const parts = isMixed
      ? stored.slice(3 * at, 3 * at + 3)
      : [stored[Math.floor((at * shape[2]) / channels)]];
    for (let row = 0; row < table.rowCount; row++) {
      const value = isMixed
        ? LUMA[0] * parts[0][row] + LUMA[1] * parts[1][row] + LUMA[2] * parts[2][row]
        : parts[0][row];
      pixels[row * size + at] = (2 * (value - low)) / (high - low) - 1;
    }
  }
  return pixels;
}

/** In the data's units, and within its range. */
export function pixelColumns(
  { columns, low, high, isWhole }: ImageLayout,
  pixels: ArrayLike<number>,
): Column[] {
  const rowCount = pixels.length / columns.length;
  return columns.map((name, at) => {
    const values = new Float64Array(rowCount).map((_, row) => {
      const share = Math.min(1, Math.max(0, (pixels[row * columns.length + at] + 1) / 2));
      const value = low + share * (high - low);
      return isWhole ? Math.round(value) + 0 : Number(value.toPrecision(7));
    });
    return { name, type: 'number', values };
  });
}
