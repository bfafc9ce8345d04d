/** A matrix of float64, row by row. */
export interface Rows {
  readonly count: number;
  readonly width: number;
  readonly values: Float64Array;
}

export function zeroRows(count: number, width: number): Rows {
  return { count, width, values: new Float64Array(count * width) };
}

/** A view of the rows from `start` up to `end`, or up to the last. */
export function sliceRows({ count, width, values }: Rows, start: number, end: number = count): Rows {
  const last = Math.min(end, count);
  return { count: last - start, width, values: values.subarray(start * width, last * width) };
}

export function pickRows({ width, values }: Rows, indices: ArrayLike<number>): Rows {
  const picked = zeroRows(indices.length, width);
  for (let i = 0; i < indices.length; i++) {
    for (let j = 0; j < width; j++) picked.values[i * width + j] = values[indices[i] * width + j];
  }
  return picked;
}

export function range(length: number): number[] {
  return Array.from({ length }, (_, i) => i);
}

/** A view of one row. */
export function rowAt({ width, values }: Rows, row: number): Float64Array {
  return values.subarray(row * width, (row + 1) * width);
}

/** Whether any of a row's first `length` values is NaN. */
export function hasGap({ width, values }: Rows, row: number, length: number = width): boolean {
  for (let at = row * width; at < row * width + length; at++) if (Number.isNaN(values[at])) return true;
  return false;
}

/** At most `most` of the items, evenly spread. */
export function spread<Item>(items: readonly Item[], most: number): Item[] {
  const step = Math.max(1, items.length / most);
  return range(Math.min(most, items.length)).map((i) => items[Math.floor(i * step)]);
}
