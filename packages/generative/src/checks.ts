import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { requireFunction } from '@thalweg/core/internal';
import { type HostFunction, hostCall, withoutGradient } from '@thalweg/tensor';

/** Refuses anything but the shape of one example, such as `[2]` or `[28, 28, 1]`. */
export function requireShape(caller: string, shape: readonly number[]): void {
  const isSize = (length: number): boolean => Number.isSafeInteger(length) && length > 0;
  if (Array.isArray(shape) && shape.length > 0 && shape.every(isSize)) return;
  throw new ThalwegError(
    `${caller}: shape must list the sizes of one example, such as [2] or [28, 28, 1], got ${JSON.stringify(shape)}.`,
  );
}

/** Refuses each named value that is not a module. */
export function requireNetworks(caller: string, networks: Readonly<Record<string, unknown>>): void {
  for (const [name, network] of Object.entries(networks))
    requireFunction(caller, { [`${name}.forward`]: (network as { forward?: unknown } | null)?.forward });
}

const inspectors = new Map<string, HostFunction>();

/** The first function that was given under this name, since a plan is used again only with the same function. */
export function inspector(name: string, inspect: HostFunction): HostFunction {
  if (!inspectors.has(name)) inspectors.set(name, inspect);
  return inspectors.get(name) as HostFunction;
}

/** The draws, if they are finite. Use the result: a compiled function then checks them at every run. */
export function checkedDraws(caller: string, x: tf.Tensor, remedy: string): tf.Tensor {
  const inspect = inspector(`${caller} ${remedy}`, ([[zero]]) => {
    if (zero === 0) return [Float32Array.of(1)];
    throw new ThalwegError(`${caller}: the draws reached NaN or infinity. ${remedy}`, { code: 'diverged' });
  });
  // x − x is 0 for a finite x and NaN for any other.
  const check = () => hostCall(caller, [tf.sum(tf.sub(x, x))], [{ shape: [], dtype: 'float32' }], inspect)[0];
  return tf.mul(x, withoutGradient(check));
}
