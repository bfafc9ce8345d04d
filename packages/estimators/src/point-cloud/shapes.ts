// The clouds and the labels of a table, as the networks take them.
import * as tf from '@tensorflow/tfjs-core';
import { type Key, ThalwegError } from '@thalweg/core';
import { findColumn, type Table } from '@thalweg/data';
import { cloudsFromTable, type NormalizeResult, normalizePoints } from '@thalweg/geometry/point-clouds';
import { uniforms } from '../numeric/random.js';
import { range } from '../numeric/rows.js';

export const LABEL = 'label';

/** Each in the unit ball. */
export function shapesOf(caller: string, table: Table): NormalizeResult[] {
  const shapes = cloudsFromTable(table).map((cloud) => normalizePoints(cloud));
  if (shapes.length >= 2) return shapes;
  throw new ThalwegError(
    `${caller}: the kind point-cloud needs 2 shapes or more, got ${shapes.length}. Give a folder with a file for each.`,
  );
}

export function labelsOf(table: Table): (string | null)[] {
  const values: ArrayLike<string | number | null> = findColumn(table, LABEL)?.values ?? [];
  return range(table.rowCount).map((row) =>
    Number.isNaN(values[row]) ? null : (values[row]?.toString() ?? null),
  );
}

/** `[shapes, count, 3]`: points of each at random, none of them twice unless it has too few. */
export function cloudBatch(key: Key, shapes: readonly NormalizeResult[], count: number): tf.Tensor {
  const shares = uniforms(key, shapes.length * count);
  const values = new Float32Array(3 * shares.length);
  for (const [row, { points }] of shapes.entries()) {
    const order = new Int32Array(points.length / 3);
    for (let i = 0; i < order.length; i++) order[i] = i;
    for (let i = 0, to = row * count; i < count; i++, to++) {
      const at = i % order.length;
      const other = at + Math.floor(shares[to] * (order.length - at));
      const chosen = order[other];
      order[other] = order[at];
      order[at] = chosen;
      for (let axis = 0; axis < 3; axis++) values[3 * to + axis] = points[3 * chosen + axis];
    }
  }
  return tf.tensor(values, [shapes.length, count, 3]);
}
