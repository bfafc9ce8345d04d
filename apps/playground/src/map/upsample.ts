import { GRID } from '../plane.js';

/** Resamples each of the rows to `length` values by Catmull–Rom splines, and transposes the result. */
function stretch(values: Float32Array, rows: number, length: number): Float32Array {
  const columns = values.length / rows;
  const result = new Float32Array(rows * length);
  for (let i = 0; i < length; i++) {
    const at = ((i + 0.5) * columns) / length - 0.5;
    const first = Math.max(0, Math.min(columns - 2, Math.floor(at)));
    const t = at - first;
    for (let row = 0; row < rows; row++) {
      const b = values[row * columns + first];
      const c = values[row * columns + first + 1];
      const a = first > 0 ? values[row * columns + first - 1] : 2 * b - c;
      const d = first < columns - 2 ? values[row * columns + first + 2] : 2 * c - b;
      result[i * rows + row] =
        b + 0.5 * t * (c - a + t * (2 * a - 5 * b + 4 * c - d + t * (3 * (b - c) + d - a)));
    }
  }
  return result;
}

/** Values over the grid, as smooth values over `height` rows of `width` pixels. */
export function upsample(values: Float32Array, width: number, height: number): Float32Array {
  return stretch(stretch(values, GRID.rows, width), width, height);
}
