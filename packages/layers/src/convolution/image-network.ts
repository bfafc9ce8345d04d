import { type ForwardContext, type Module, ThalwegError } from '@thalweg/core';
import { requirePositiveCount } from '@thalweg/core/internal';
import { describeValue } from '@thalweg/tensor/internal';
import { perAxis, showSize } from './window.js';

/** A network on grids of any size that is large enough. */
export interface ImageNetwork<Context = ForwardContext> extends Module<Context> {
  /** The output's grid for an input on this one, such as `[28, 28]`. Like `forward`, it refuses a grid that is too small. */
  outputSize(size: readonly number[]): number[];
}

export function requireChannels(caller: string, channels: readonly number[]): void {
  if (!Array.isArray(channels) || channels.length === 0) {
    throw new ThalwegError(
      `${caller}: channels must be a list of one or more counts, such as [32, 64], got ${describeValue(channels)}.`,
    );
  }
  requirePositiveCount(caller, Object.fromEntries(channels.map((count, i) => [`channels[${i}]`, count])));
}

/** Refuses a grid that is shorter than `least` along some axis. `parts` says what needs the room, as in `3 levels`. */
export function requireGrid(
  caller: string,
  size: readonly number[],
  least: readonly number[],
  parts: string,
): void {
  if (perAxis(caller, 'size', size, least.length).every((length, axis) => length >= least[axis])) return;
  throw new ThalwegError(
    `${caller}: with ${parts} it needs an input of at least ${showSize(least)}, got ${showSize([size].flat())}. Use a larger input, or a shorter list of channels.`,
  );
}
