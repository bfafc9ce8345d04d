import * as tf from '@tensorflow/tfjs-core';
import { type NamedTensors, ThalwegError } from '@thalweg/core';
import { isTracing } from '@thalweg/tensor';
import { describeValue } from '@thalweg/tensor/internal';
import { MUSKINGUM } from './muskingum.js';
import { MUSKINGUM_CUNGE } from './muskingum-cunge.js';
import { type ReachId, showId } from './reach-id.js';
import type { Limit, Method, ReachValues, RoutingMethod, Scheme } from './scheme.js';

export const METHODS: Readonly<Record<RoutingMethod, Method>> = {
  muskingum: MUSKINGUM,
  'muskingum-cunge': MUSKINGUM_CUNGE,
};

export function methodOf(caller: string, scheme: Scheme): Method {
  if (Object.hasOwn(METHODS, scheme?.method)) return METHODS[scheme.method];
  throw new ThalwegError(
    `${caller}: expected a scheme, got ${describeValue(scheme)}. Make one with muskingum or muskingumCunge.`,
  );
}

/** The reaches that values belong to: how many, and their ids if those are known. */
export interface Reaches {
  readonly count: number;
  readonly ids?: readonly ReachId[];
}

export function requireWithin(
  subject: string,
  limit: Limit,
  values: ArrayLike<number>,
  { ids }: Reaches,
): void {
  for (let reach = 0; reach < values.length; reach++) {
    const value = values[reach];
    const rounded = typeof value === 'number' ? Math.fround(value) : Number.NaN;
    if (Number.isFinite(rounded) && limit.holds(rounded)) continue;
    const where = ids?.length === values.length ? `reach ${showId(ids[reach])} has` : 'got';
    throw new ThalwegError(
      `${subject} must be ${limit.needed}, but ${where} ${Number.isNaN(value) ? 'none' : showId(value)}.`,
    );
  }
}

function vectorOf(subject: string, limit: Limit, given: ReachValues, reaches: Reaches): tf.Tensor {
  const { count } = reaches;
  if (given instanceof tf.Tensor) {
    if (given.dtype === 'float32' && (given.rank === 0 || given.shape.join() === `${count}`)) {
      if (!isTracing()) requireWithin(subject, limit, given.dataSync(), reaches);
      return tf.broadcastTo(given, [count]);
    }
  } else if (typeof given === 'number' || given?.length === count) {
    const values = typeof given === 'number' ? [given] : given;
    requireWithin(subject, limit, values, reaches);
    return tf.broadcastTo(tf.tensor1d(Float32Array.from(values)), [count]);
  }
  const got =
    Array.isArray(given) || ArrayBuffer.isView(given)
      ? `${(given as number[]).length} values`
      : describeValue(given);
  throw new ThalwegError(
    `${subject} must be one number, or one for each of the ${count} reaches, got ${got}.`,
  );
}

/** A vector for each parameter. Values are checked wherever they can be read. */
export function parametersOf(caller: string, scheme: Scheme, reaches: Reaches): NamedTensors {
  return Object.fromEntries(
    Object.entries(methodOf(caller, scheme).limits).map(([name, limit]) => [
      name,
      vectorOf(`${caller}: ${name}`, limit, scheme.parameters[name], reaches),
    ]),
  );
}
