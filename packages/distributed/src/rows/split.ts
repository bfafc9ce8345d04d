// How the ranks divide an array along one axis.
import * as tf from '@tensorflow/tfjs-core';
import type { Cluster } from '@thalweg/core';

export type Seat = Pick<Cluster, 'rank' | 'size'>;

/** A stretch of an axis: `rows` rows of `width` entries. Rank r of N has rows ⌊r rows / N⌋ up to ⌊(r + 1) rows / N⌋. */
export interface Segment {
  readonly rows: number;
  readonly width: number;
}

/** An axis has several segments where batches were joined along it, or an outer axis was folded into it. */
export interface Split {
  readonly axis: number;
  readonly segments: readonly Segment[];
}

/** Where an array is: all of it on every rank, a summand on each, or a share on each. */
export type Placement = 'whole' | 'partial' | Split;

export function isSplit(placement: unknown): placement is Split {
  return typeof placement === 'object';
}

export function byRows(axis: number, rows: number): Split {
  return { axis, segments: [{ rows, width: 1 }] };
}

export function nameOf(placement: Placement): string {
  if (!isSplit(placement)) return placement;
  return `${placement.axis}:${placement.segments.map(({ rows, width }) => `${rows}×${width}`)}`;
}

const product = tf.util.sizeFromShape;

/** The runs of the axis that a rank has. */
export function runsOf({ segments }: Split, { rank, size }: Seat): { start: number; length: number }[] {
  let end = 0;
  return segments.map(({ rows, width }) => {
    const [from, to] = [rank, rank + 1].map((r) => width * Math.floor((r * rows) / size));
    const start = end + from;
    end += rows * width;
    return { start, length: to - from };
  });
}

export function shareLength(split: Split, seat: Seat): number {
  return runsOf(split, seat).reduce((sum, { length }) => sum + length, 0);
}

export function shareShape(shape: readonly number[], placement: Placement, seat: Seat): number[] {
  return isSplit(placement) ? shape.with(placement.axis, shareLength(placement, seat)) : [...shape];
}

function isUniform({ segments }: Split): boolean {
  return segments.every(({ rows, width }) => rows === segments[0].rows && width === segments[0].width);
}

/** A rank's share of a whole tensor. */
export function takeShare(x: tf.Tensor, split: Split, seat: Seat): tf.Tensor {
  const { axis, segments } = split;
  const runs = runsOf(split, seat);
  const cut = (from: tf.Tensor, along: number, { start, length }: (typeof runs)[number]): tf.Tensor =>
    tf.slice(from, from.shape.map(() => 0).with(along, start), from.shape.with(along, length));
  if (runs.length === 1) return cut(x, axis, runs[0]);
  if (!isUniform(split))
    return tf.concat(
      runs.map((run) => cut(x, axis, run)),
      axis,
    );
  const folded = [product(x.shape.slice(0, axis)) * segments.length, x.shape[axis] / segments.length, -1];
  return tf.reshape(cut(tf.reshape(x, folded), 1, runs[0]), shareShape(x.shape, split, seat));
}

/** Puts the values of every rank's share together in `whole`, which has this shape. */
export function joinShares(
  whole: tf.TypedArray,
  shape: readonly number[],
  split: Split,
  shares: readonly tf.TypedArray[],
): tf.TypedArray {
  const inner = product(shape.slice(split.axis + 1));
  for (const [rank, share] of shares.entries()) {
    const runs = runsOf(split, { rank, size: shares.length });
    let read = 0;
    for (let base = 0; base < whole.length; base += shape[split.axis] * inner) {
      for (const { start, length } of runs) {
        whole.set(share.subarray(read, read + length * inner), base + start * inner);
        read += length * inner;
      }
    }
  }
  return whole;
}

/** The split of the same elements in another shape, if their rows fall within one of its axes. */
export function reshaped(split: Split, from: readonly number[], to: readonly number[]): Split | undefined {
  const { segments } = split;
  const [outer, inner] = [product(from.slice(0, split.axis)), product(from.slice(split.axis + 1))];
  for (const axis of to.keys()) {
    const [before, after] = [product(to.slice(0, axis)), product(to.slice(axis + 1))];
    if (before === outer && after === inner) return { axis, segments };
    const [count, width] = [(outer * segments.length) / before, (segments[0].width * inner) / after];
    if (Number.isInteger(count) && Number.isInteger(width) && isUniform(split))
      return { axis, segments: Array(count).fill({ rows: segments[0].rows, width }) };
  }
  return undefined;
}
