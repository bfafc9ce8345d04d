import { ThalwegError } from '@thalweg/core';
import { requireNoOtherOptions, requirePositiveCount, sizeOf } from '@thalweg/core/internal';
import { tableLimits } from '../limits.js';
import { plural } from '../source.js';

/** States of a field on a grid, as `[frames, ...grid, channels]` in row-major order. A trajectory has them in order of time. */
export interface Frames {
  readonly shape: number[];
  readonly values: Float32Array;
}

/** The options of {@link forecastPairs}. */
export interface ForecastPairsOptions {
  /** How many frames ahead the target is. Default 1. */
  lead?: number;
  /** How many frames the field holds, side by side as channels, the latest first. Default 1. */
  history?: number;
}

/** Row i of `target` follows row i of `field`. */
export interface ForecastPairs {
  readonly field: Frames;
  readonly target: Frames;
}

const showFrame = ({ shape }: Frames): string => `[${shape.slice(1).join(', ')}]`;

/** Refuses anything but trajectories on one grid. `nameOf` names one by its position. */
export function requireAlike(
  caller: string,
  trajectories: readonly Frames[],
  nameOf: (index: number) => string = (index) => `trajectory ${index}`,
): void {
  const isFrames = (frames: Frames): boolean =>
    frames?.values instanceof Float32Array &&
    frames.shape?.length > 2 &&
    sizeOf(frames.shape) === frames.values.length;
  if (!Array.isArray(trajectories) || trajectories.length === 0 || !trajectories.every(isFrames)) {
    throw new ThalwegError(
      `${caller}: expected a list of trajectories, each { shape: [frames, ...grid, channels], values } with a Float32Array that fills the shape.`,
    );
  }
  const other = trajectories.findIndex((frames) => showFrame(frames) !== showFrame(trajectories[0]));
  if (other < 0) return;
  throw new ThalwegError(
    `${caller}: the frames of ${nameOf(other)} are ${showFrame(trajectories[other])}, and those of ${nameOf(0)} are ${showFrame(trajectories[0])}. Use trajectories on one grid.`,
  );
}

export function requireRoom(caller: string, count: number): void {
  if (count <= tableLimits.cells) return;
  throw new ThalwegError(
    `${caller}: the frames would hold ${count} numbers, more than the limit of ${tableLimits.cells}. Use fewer trajectories or steps, or a longer stride.`,
  );
}

function emptyFrames(caller: string, shape: number[]): Frames {
  requireRoom(caller, sizeOf(shape));
  return { shape, values: new Float32Array(sizeOf(shape)) };
}

/** The frames of all trajectories, one after another. */
export function joinFrames(trajectories: readonly Frames[]): Frames {
  requireAlike('joinFrames', trajectories);
  const count = trajectories.reduce((total, { shape }) => total + shape[0], 0);
  const joined = emptyFrames('joinFrames', trajectories[0].shape.with(0, count));
  let at = 0;
  for (const { values } of trajectories) {
    joined.values.set(values, at);
    at += values.length;
  }
  return joined;
}

/** Every state, with the one that follows it. No pair spans two trajectories. */
export function forecastPairs(
  trajectories: readonly Frames[],
  { lead = 1, history = 1, ...rest }: ForecastPairsOptions = {},
): ForecastPairs {
  requireNoOtherOptions('forecastPairs', rest);
  requirePositiveCount('forecastPairs', { lead, history });
  requireAlike('forecastPairs', trajectories);
  const short = trajectories.findIndex(({ shape }) => shape[0] < history + lead);
  if (short >= 0) {
    throw new ThalwegError(
      `forecastPairs: a history of ${history} and a lead of ${lead} need ${history + lead} frames, and trajectory ${short} has ${plural(trajectories[short].shape[0], 'frame')}. Leave it out, or lower them.`,
    );
  }
  const [, ...frame] = trajectories[0].shape;
  const [size, channels] = [sizeOf(frame), frame[frame.length - 1]];
  const count = trajectories.reduce((total, { shape }) => total + shape[0] - history - lead + 1, 0);
  const field = emptyFrames('forecastPairs', [count, ...frame.with(-1, history * channels)]);
  const target = emptyFrames('forecastPairs', [count, ...frame]);
  let [fieldAt, targetAt] = [0, 0];
  for (const { shape, values } of trajectories) {
    for (let now = history - 1; now + lead < shape[0]; now++, targetAt += size) {
      target.values.set(values.subarray((now + lead) * size, (now + lead + 1) * size), targetAt);
      for (let cell = 0; cell < size; cell += channels) {
        for (let time = now; time > now - history; time--) {
          for (let i = 0; i < channels; i++) field.values[fieldAt++] = values[time * size + cell + i];
        }
      }
    }
  }
  return { field, target };
}
