import { ThalwegError } from '@thalweg/core';
import { requireCount, requireNoOtherOptions, requirePositiveCount } from '@thalweg/core/internal';

/** Which array holds the trajectories, and which of its frames to take. */
export interface TrajectoryOptions {
  /**
   * The array's axes in order, a letter each: `t` for time, `h`, `w` and `d` for the grid, and, if it has them, `c` for
   * channels and `n` for trajectories. For example `thwc` or `ntchw`.
   */
  axes: string;
  /** Which array of an NPZ archive. It may be left out if there is one. */
  array?: string;
  /** How many trajectories to take, from the first. Default: all. */
  count?: number;
  /** The first frame to take, from 0. Default 0. */
  start?: number;
  /** Every so many frames are taken. Default 1. */
  stride?: number;
  /** How many frames to take from each trajectory. Default: all that are left. */
  steps?: number;
}

export type Selection = TrajectoryOptions & Required<Pick<TrajectoryOptions, 'start' | 'stride'>>;

export function selectionOf(caller: string, options: TrajectoryOptions): Selection {
  const { axes, array, count, start = 0, stride = 1, steps, ...rest } = { ...options };
  requireNoOtherOptions(caller, rest);
  requireCount(caller, { start });
  requirePositiveCount(caller, { stride, count: count ?? 1, steps: steps ?? 1 });
  const isSpelled = typeof axes === 'string' && /^(?=.*t)(?=.*[dhw])[ntdhwc]+$/.test(axes);
  if (!isSpelled || new Set(axes).size < axes.length) {
    throw new ThalwegError(
      `${caller}: axes must name each axis of the array once, as in "thwc" or "ntchw", got ${JSON.stringify(axes)}. The letters are t for time, h, w and d for the grid, c for channels and n for trajectories.`,
    );
  }
  if (array !== undefined && typeof array !== 'string')
    throw new ThalwegError(`${caller}: array must be a name, got ${JSON.stringify(array)}.`);
  return { axes, array, count, start, stride, steps };
}

export function requireEnough(caller: string, found: number, { count = found }: Selection): void {
  if (found < count)
    throw new ThalwegError(`${caller}: count must be at most the ${found} found, got ${count}.`);
}
