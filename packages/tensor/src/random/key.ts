import * as tf from '@tensorflow/tfjs-core';
import { type Key, ThalwegError } from '@thalweg/core';
import { requireCount } from '@thalweg/core/internal';
import { isTracing } from '@thalweg/engine';
import { FOLD_IN_KERNEL } from '@thalweg/engine/internal';
import { describe } from '../gradients/describe.js';
import { isTensor } from '../tree.js';
import { registerKeyKernels } from './kernels.js';
import { deriveKey } from './threefry.js';

const MAX_DATA = 2 ** 31 - 1;

/** The key of a seed, which is any safe integer. */
export function key(seed: number): Key {
  if (!Number.isSafeInteger(seed)) {
    throw new ThalwegError(`key: the seed must be a whole number within ±(2⁵³ − 1), got ${String(seed)}.`);
  }
  return { kind: 'key', words: [Math.floor(seed / 2 ** 32) | 0, seed | 0] };
}

export function isKey(value: unknown): value is Key {
  const { kind, words } = (value ?? {}) as Partial<Key>;
  return kind === 'key' && (isTensor(words) || (Array.isArray(words) && words.length === 2));
}

/** Refuses what is not a key, such as a seed. */
export function requireKey(caller: string, value: unknown): asserts value is Key {
  if (!isKey(value)) {
    throw new ThalwegError(`${caller}: expected a key, got ${describe(value)}. Make one with key(seed).`);
  }
}

/** A key's words as a new tensor. */
export function keyToTensor({ words }: Key): tf.Tensor {
  return isTensor(words) ? tf.clone(words) : tf.tensor1d(Int32Array.from(words), 'int32');
}

/** Outside a trace the words are read, so that the key owns nothing. */
export function keyFromTensor(words: tf.Tensor): Key {
  if (isTracing()) return { kind: 'key', words };
  const [high, low] = words.dataSync();
  return { kind: 'key', words: [high, low] };
}

function derive(parent: Key, data: number | tf.Tensor): Key {
  const { words } = parent;
  if (!isTensor(words) && !(isTensor(data) && isTracing())) {
    return { kind: 'key', words: deriveKey(words, isTensor(data) ? data.dataSync()[0] : data) };
  }
  registerKeyKernels();
  const inputs = (): tf.NamedTensorMap => ({
    key: keyToTensor(parent),
    data: isTensor(data) ? data : tf.scalar(data, 'int32'),
  });
  return keyFromTensor(tf.tidy(() => tf.engine().runKernel<tf.Tensor>(FOLD_IN_KERNEL, inputs())));
}

/** A key for each value of `data`, such as the step: a whole number from 0 to 2³¹ − 1, or an int32 scalar. */
export function foldIn(parent: Key, data: number | tf.Tensor): Key {
  requireKey('foldIn', parent);
  const fits = isTensor(data)
    ? data.dtype === 'int32' && data.rank === 0
    : Number.isInteger(data) && data >= 0 && data <= MAX_DATA;
  if (!fits) {
    const given = typeof data === 'number' ? data : describe(data);
    throw new ThalwegError(
      `foldIn: expected a whole number from 0 to ${MAX_DATA} or an int32 scalar, got ${given}.`,
    );
  }
  return derive(parent, data);
}

/** Independent keys. None of them is one that `foldIn` gives. */
export function split(parent: Key, count = 2): Key[] {
  requireKey('split', parent);
  requireCount('split', { count });
  return Array.from({ length: count }, (_, i) => derive(parent, -1 - i));
}
