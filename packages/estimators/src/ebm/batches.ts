import * as tf from '@tensorflow/tfjs-core';
import type { Key } from '@thalweg/core';
import { foldIn, scoped, split } from '@thalweg/tensor';
import { type Batches, minibatches } from '@thalweg/train';
import { completer, sliceNoise } from '../mixture/completion.js';
import { drawNoise, type Mixture } from '../mixture/mixture.js';
import { hasGap, type Rows, range, rowAt, sliceRows, zeroRows } from '../numeric/rows.js';
import type { Inputs } from './inputs.js';

/** Draws of its gaps that a row gets in each batch. */
const VERSIONS = 4;
/** If no more than this share of the rows has gaps, they get one draw: it barely pulls f towards 0, and saves work. */
const FEW_ROWS = 0.05;
const MOST_REMEMBERED_ROWS = 50_000;

/**
 * Batches of inputs, `[rows, versions, width]`. In each version of a row, its gaps are drawn afresh from q given the
 * rest. A batch depends on its step alone.
 */
export function completedBatches(
  key: Key,
  rows: Rows,
  mixture: Mixture,
  inputs: Inputs,
  batchSize: number,
): Batches {
  const [orderKey, noiseKey] = split(key);
  const all = range(rows.count);
  const indicesAt = scoped(() =>
    minibatches<tf.Tensor>(tf.tensor1d(all, 'int32'), { key: orderKey, batchSize }),
  );
  const versions = all.filter((row) => hasGap(rows, row)).length > FEW_ROWS * rows.count ? VERSIONS : 1;
  const { sharesOf, draw } = completer(mixture);
  const remembered = new Map<number, Float64Array>();
  const sharesAt = (row: number): Float64Array => {
    const shares = remembered.get(row) ?? sharesOf(rowAt(rows, row));
    if (remembered.size < MOST_REMEMBERED_ROWS) remembered.set(row, shares);
    return shares;
  };

  return (step) => {
    const indices = Array.from(scoped(() => indicesAt(step).dataSync()));
    const batch = zeroRows(indices.length * versions, rows.width);
    const partial: number[] = [];
    for (const [i, row] of indices.entries()) {
      const values = rowAt(rows, row);
      if (hasGap(rows, row)) partial.push(i);
      else
        for (let copy = 0; copy < versions; copy++)
          batch.values.set(values, (i * versions + copy) * rows.width);
    }
    if (partial.length > 0) {
      const noise = drawNoise(mixture, foldIn(noiseKey, step), partial.length * versions);
      for (const [n, i] of partial.entries()) {
        const own = sliceNoise(noise, n * versions, (n + 1) * versions);
        draw(
          rowAt(rows, indices[i]),
          sharesAt(indices[i]),
          own,
          sliceRows(batch, i * versions, (i + 1) * versions),
        );
      }
    }
    return tf.tensor3d(inputs.encode(batch), [indices.length, versions, inputs.width]);
  };
}
