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
