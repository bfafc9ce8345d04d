import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { describeValue } from '@thalweg/tensor/internal';

/** Refuses an input whose last axis is not `inputs` long. */
export function requireWidth(caller: string, x: tf.Tensor, inputs: number): void {
  if (x instanceof tf.Tensor && x.dtype === 'float32' && x.shape.at(-1) === inputs) return;
  const width = x?.dtype === 'float32' ? x.shape?.at(-1) : undefined;
  const remedy = width ? ` Build it with ${width} inputs, or change the columns.` : '';
  throw new ThalwegError(
    `${caller}: expected float32 of shape [..., ${inputs}], got ${describeValue(x)}.${remedy}`,
  );
}

/** Refuses anything but `[n, inputs]` with at least `least` rows. */
export function requireRows(caller: string, x: tf.Tensor, inputs: number, least = 0): void {
  requireWidth(caller, x, inputs);
  if (x.rank === 2 && x.shape[0] >= least) return;
  const rows = least > 0 ? ` with n at least ${least}` : '';
  throw new ThalwegError(`${caller}: expected rows of shape [n, ${inputs}]${rows}, got ${describeValue(x)}.`);
}

/** Applies a function of `[n, inputs]` to `[..., inputs]`. */
export function overRows(
  caller: string,
  x: tf.Tensor,
  inputs: number,
  f: (rows: tf.Tensor) => tf.Tensor,
): tf.Tensor {
  requireWidth(caller, x, inputs);
  if (x.rank === 2) return f(x);
  const y = f(tf.reshape(x, [x.size / inputs, inputs]));
  return tf.reshape(y, x.shape.with(-1, y.shape[1] as number));
}

/** Refuses anything but a list of one or more positions below `length`. */
export function requireIndices(
  caller: string,
  name: string,
  indices: readonly number[],
  length: number,
): void {
  const fits = (i: number): boolean => Number.isInteger(i) && i >= 0 && i < length;
  if (Array.isArray(indices) && indices.length > 0 && indices.every(fits)) return;
  const given = Array.isArray(indices) ? `[${indices.join(', ')}]` : describeValue(indices);
  throw new ThalwegError(
    `${caller}: ${name} must list one or more positions from 0 to ${length - 1}, got ${given}.`,
  );
}

export function requireObject(caller: string, name: string, value: unknown): void {
  if (typeof value === 'object' && value !== null && !Array.isArray(value)) return;
  throw new ThalwegError(`${caller}: ${name} must be an object, got ${describeValue(value)}.`);
}

export function requireList(caller: string, name: string, value: unknown, least = 0): void {
  if (Array.isArray(value) && value.length >= least) return;
  const needed = least > 0 ? `a list of ${least} or more` : 'a list';
  throw new ThalwegError(`${caller}: ${name} must be ${needed}, got ${describeValue(value)}.`);
}

/** Refuses anything but a position below `length`. */
export function requireIndex(caller: string, name: string, index: number, length: number): void {
  if (Number.isInteger(index) && index >= 0 && index < length) return;
  const given = typeof index === 'number' ? index : describeValue(index);
  throw new ThalwegError(`${caller}: ${name} must be a position from 0 to ${length - 1}, got ${given}.`);
}

export function requireInterval(caller: string, name: string, range: readonly [number, number]): void {
  if (Array.isArray(range) && range.length === 2 && range.every(Number.isFinite) && range[0] < range[1])
    return;
  const given = Array.isArray(range) ? `[${range.join(', ')}]` : describeValue(range);
  throw new ThalwegError(
    `${caller}: ${name} must be [low, high], finite and with low below high, got ${given}.`,
  );
}
