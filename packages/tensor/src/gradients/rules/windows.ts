import * as tf from '@tensorflow/tfjs-core';
import { padAxis, sizeOf } from './arrays.js';

/** How a window slides along one spatial axis. */
export interface WindowAxis {
  readonly length: number;
  /** For each output, the positions under its window. Those in the padding are outside 0 ≤ i < length. */
  readonly windows: readonly (readonly number[])[];
}

type SlidingInfo = tf.backend_util.Conv2DInfo | tf.backend_util.Conv3DInfo;

const PADDING_BEFORE = { Depth: 'front', Height: 'top', Width: 'left' } as const;

export function windowAxes(info: SlidingInfo): WindowAxis[] {
  const sizes = info as tf.backend_util.Conv3DInfo;
  const names = (['Depth', 'Height', 'Width'] as const).filter((name) => `in${name}` in info);
  return names.map((name) => ({
    length: sizes[`in${name}`],
    windows: Array.from({ length: sizes[`out${name}`] }, (_, output) => {
      const start = output * sizes[`stride${name}`] - sizes.padInfo[PADDING_BEFORE[name]];
      return Array.from(
        { length: sizes[`filter${name}`] },
        (_, tap) => start + tap * sizes[`dilation${name}`],
      );
    }),
  }));
}

/** Lays out the windows of `[n, ...space, channels]` as `[n, outputs, taps, channels]`, with `fill` in the padding. */
export function gatherWindows(x: tf.Tensor, axes: readonly WindowAxis[], fill: number): tf.Tensor {
  // Each window lists flat positions, where NaN stands for padding.
  let flatWindows: number[][] = [[0]];
  for (const { length, windows } of axes) {
    const extend = (outer: number, inner: number): number =>
      inner >= 0 && inner < length ? outer * length + inner : Number.NaN;
    flatWindows = flatWindows.flatMap((earlier) =>
      windows.map((window) => earlier.flatMap((outer) => window.map((inner) => extend(outer, inner)))),
    );
  }
  const area = sizeOf(x.shape, 1, -1);
  const indices = flatWindows.map((window) => window.map((index) => (Number.isNaN(index) ? area : index)));
  const flat = tf.reshape(x, [x.shape[0], area, x.shape[x.rank - 1]]);
  return tf.gather(padAxis(flat, 1, [0, 1], fill), tf.tensor2d(indices, undefined, 'int32'), 1);
}
