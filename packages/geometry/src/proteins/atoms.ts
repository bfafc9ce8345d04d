// Backbones as tensors: `[n, residues, 4, 3]`, with a mask.
import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { describeValue } from '@thalweg/tensor/internal';

/** The atoms of each residue, in the order of every array. */
export const backboneAtoms = Object.freeze(['N', 'CA', 'C', 'O'] as const);

export const [N, CA, C, O] = [0, 1, 2, 3];

/** The numbers of one residue. */
export const STRIDE = 12;

export interface Atoms {
  /** `[n, residues, 4, 3]`, and 0 where the mask is, whatever was there. */
  readonly positions: tf.Tensor;
  /** Float32 `[n, residues, 4]`. */
  readonly mask: tf.Tensor;
}

/** Checks positions and a mask of residues or of atoms. */
export function atomsOf(caller: string, positions: tf.Tensor, mask?: tf.Tensor): Atoms {
  const isFloat = positions instanceof tf.Tensor && positions.dtype === 'float32' && positions.size > 0;
  if (!isFloat || !tf.util.arraysEqual(positions.shape.slice(2), [4, 3])) {
    throw new ThalwegError(
      `${caller}: expected positions as float32 [n, residues, 4, 3], got ${describeValue(positions)}. ` +
        'backboneBatch makes them from backbones.',
    );
  }
  const shape = positions.shape.slice(0, 3);
  if (mask === undefined) return { positions, mask: tf.ones(shape) };
  const fits = (rank: number): boolean => tf.util.arraysEqual(mask.shape, shape.slice(0, rank));
  if (!(mask instanceof tf.Tensor && (fits(2) || fits(3)))) {
    throw new ThalwegError(
      `${caller}: the mask must be [${shape[0]}, ${shape[1]}] or [${shape.join(', ')}], got ${describeValue(mask)}.`,
    );
  }
  const isThere = tf.broadcastTo(tf.reshape(tf.cast(mask, 'bool'), shape.with(2, -1)), shape);
  return { positions: tf.where(tf.expandDims(isThere, 3), positions, 0), mask: tf.cast(isThere, 'float32') };
}

/** One atom of every residue: `[n, residues, k]` to `[n, residues]`. */
export function column(x: tf.Tensor, index: number): tf.Tensor {
  return tf.squeeze(tf.slice(x, [0, 0, index], [-1, -1, 1]), [2]);
}

/** The mean of each row where the mask is 1, or 0 if it never is: `[n, ...]` to `[n]`. */
export function rowMeans(values: tf.Tensor, mask: tf.Tensor): tf.Tensor {
  const total = (x: tf.Tensor): tf.Tensor => tf.sum(tf.reshape(x, [x.shape[0], -1]), 1);
  return tf.div(total(tf.mul(values, mask)), tf.maximum(total(mask), 1));
}
