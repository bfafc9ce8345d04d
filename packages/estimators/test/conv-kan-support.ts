import type { Table } from '@thalweg/data';
import { noise, tableOf } from './support.js';

/** Noisy 6×6 images from about 0 to 10, with a bright row (label 0), column (1) or diagonal (2). */
export function strokes(seed: number, count: number): Table {
  const [errors, rows] = [noise(seed, 36 * count), Array.from({ length: count }, (_, row) => row)];
  const isLit = (row: number, y: number, x: number): boolean =>
    [y, x, (x + y) % 6][row % 3] === (row >> 2) % 6;
  const pixels = Array.from({ length: 36 }, (_, at) => [
    `p${at}`,
    rows.map((row) => errors[36 * row + at] + 10 * Number(isLit(row, Math.floor(at / 6), at % 6))),
  ]);
  return tableOf({ ...Object.fromEntries(pixels), label: rows.map((row) => row % 3) });
}
