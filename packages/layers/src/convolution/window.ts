// Where a sliding window lies along each spatial axis. Convolutions and pooling share it.
import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { requireOneOf } from '@thalweg/core/internal';
import { describeValue } from '@thalweg/tensor/internal';

/** How many spatial axes lie between the batch and the channels. */
export type Dimensions = 1 | 2 | 3;

/** One number for all spatial axes, or one for each. */
export type PerAxis = number | readonly number[];

/** `same` gives ⌈length / stride⌉ outputs, and `valid` adds nothing. A number adds that many positions at each end. */
export type Padding = 'same' | 'valid' | PerAxis;

/** A window along one axis. */
export interface Window {
  readonly taps: number;
  readonly stride: number;
  readonly dilation: number;
  readonly padding: 'same' | number;
}

/** A window on an axis of known `length`, with `before` and `after` positions of padding. It fits `count` times. */
export interface Placement extends Omit<Window, 'padding'> {
  readonly length: number;
  readonly before: number;
  readonly after: number;
  readonly count: number;
}

export interface WindowSettings {
  kernelSize: PerAxis;
  stride?: PerAxis;
  dilation?: PerAxis;
  padding?: Padding;
}

const AXIS_NAMES = ['length', 'height, width', 'depth, height, width'];

/** Padding and resizing list the positions along an axis. */
const LONGEST_AXIS = 2 ** 24;

export const requireDimensions = requireOneOf([1, 2, 3]);

export const showSize = (size: readonly number[]): string => size.join('×');

export const spatialSize = (x: tf.Tensor): number[] => x.shape.slice(1, -1);

export const channelsOf = (x: tf.Tensor): number => x.shape[x.rank - 1];

/** From a window's first tap to its last. */
export const extentOf = ({ taps, dilation }: Omit<Window, 'padding'>): number => (taps - 1) * dilation + 1;

export function perAxis(
  caller: string,
  name: string,
  value: PerAxis,
  dimensions: number,
  least = 1,
): number[] {
  const values: unknown[] = Array.isArray(value) ? [...value] : Array(dimensions).fill(value);
  const fits = (n: unknown): n is number =>
    Number.isSafeInteger(n) && (n as number) >= least && (n as number) <= LONGEST_AXIS;
  if (values.length === dimensions && values.every(fits)) return values;
  const words = name === 'padding' ? 'same, valid, ' : '';
  throw new ThalwegError(
    `${caller}: ${name} must be ${words}a whole number from ${least} to ${LONGEST_AXIS}, or a list of ${dimensions} such numbers, got ${JSON.stringify(value)}.`,
  );
}

export function windowsOf(caller: string, dimensions: number, settings: WindowSettings): Window[] {
  const { kernelSize, stride = 1, dilation = 1, padding = 'same' } = settings;
  requireDimensions(caller, { dimensions });
  const strides = perAxis(caller, 'stride', stride, dimensions);
  const dilations = perAxis(caller, 'dilation', dilation, dimensions);
  const margins =
    padding === 'same' ? [] : perAxis(caller, 'padding', padding === 'valid' ? 0 : padding, dimensions, 0);
  return perAxis(caller, 'kernelSize', kernelSize, dimensions).map((taps, axis) => ({
    taps,
    stride: strides[axis],
    dilation: dilations[axis],
    padding: margins[axis] ?? 'same',
  }));
}

/** Refuses anything but float32 `[batch, ...space, channels]`, with that many channels if they are given. */
export function requireImages(
  caller: string,
  x: tf.Tensor,
  dimensions: number,
  channels?: number,
  option = 'inputs',
): void {
  const isImages = x instanceof tf.Tensor && x.dtype === 'float32' && x.rank === dimensions + 2;
  const isFilled = isImages && !x.shape.slice(1).includes(0);
  if (isFilled && (channels === undefined || channelsOf(x) === channels)) return;
  const remedy = isFilled
    ? ` Channels come last: transpose it, or build with \`${option}: ${channelsOf(x)}\`.`
    : '';
  throw new ThalwegError(
    `${caller}: expected float32 of shape [batch, ${AXIS_NAMES[dimensions - 1]}, ${channels ?? 'channels'}], got ${describeValue(x)}.${remedy}`,
  );
}

/** Refuses an input that is shorter than `least` along some axis. */
export function requireSize(caller: string, x: tf.Tensor, least: readonly number[], remedy: string): void {
  if (spatialSize(x).every((length, axis) => length >= least[axis])) return;
  throw new ThalwegError(
    `${caller}: needs an input of at least ${showSize(least)}, got ${showSize(spatialSize(x))} in ${describeValue(x)}. ${remedy}`,
  );
}

/** The shortest axis on which a window fits `count` times. */
export function leastLength(window: Window, count = 1): number {
  const steps = (count - 1) * window.stride;
  return Math.max(1, steps + (window.padding === 'same' ? 1 : extentOf(window) - 2 * window.padding));
}

/**
 * With `same`, each window is centred on its stride, whatever the length. At strides 1 and 2 an odd kernel
 * therefore gets PyTorch's customary ⌊kernelSize / 2⌋.
 */
export function place(window: Window, length: number): Placement {
  const { padding, ...rest } = window;
  const { stride } = window;
  const extent = extentOf(window);
  if (padding !== 'same') {
    const count = Math.floor((length + 2 * padding - extent) / stride) + 1;
    return { ...rest, length, before: padding, after: padding, count };
  }
  const count = Math.ceil(length / stride);
  const before = Math.max(0, Math.min(Math.floor((extent - 1) / 2), Math.ceil((extent - stride) / 2)));
  const after = Math.max(0, (count - 1) * stride + extent - before - length);
  return { ...rest, length, before, after, count };
}

export function placeOn(caller: string, x: tf.Tensor, windows: readonly Window[]): Placement[] {
  const least = windows.map((window) => leastLength(window));
  requireSize(caller, x, least, "Use a larger input, a smaller kernelSize or `padding: 'same'`.");
  return windows.map((window, axis) => place(window, x.shape[axis + 1]));
}
