import * as tf from '@tensorflow/tfjs-core';

import { type Key, ThalwegError } from '@thalweg/core';
import { requireCount, requireFraction } from '@thalweg/core/internal';
import { hostCall } from '@thalweg/engine';
import { DRAW_KERNEL, type DrawAttrs, isObserved } from '@thalweg/engine/internal';

import { describe } from '../gradients/describe.js';
import { isTensor } from '../tree.js';
import { registerKeyKernels } from './kernels.js';
import { keyToTensor, requireKey } from './key.js';
import { drawValues } from './threefry.js';

function draw(
  caller: string,
  distribution: DrawAttrs['distribution'],
  key: Key,
  shape: readonly number[],
): tf.Tensor {
  requireKey(caller, key);
  if (!Array.isArray(shape) || !shape.every((length) => Number.isSafeInteger(length) && length >= 0)) {
    throw new ThalwegError(
      `${caller}: the shape must be a list of whole numbers, got ${JSON.stringify(shape)}.`,
    );
  }
  registerKeyKernels();
  if (isTensor(key.words) || (!isObserved() && tf.getKernel(DRAW_KERNEL, tf.getBackend()))) {
    const attrs = { distribution, shape };
    return tf.tidy(() => tf.engine().runKernel<tf.Tensor>(DRAW_KERNEL, { key: keyToTensor(key) }, attrs));
  }
  return tf.tensor(drawValues(key.words, distribution, tf.util.sizeFromShape(shape)), [...shape]);
}

/** Standard normal draws. */
export function normal(key: Key, shape: readonly number[]): tf.Tensor {
  return draw('normal', 'normal', key, shape);
}

/** Uniform draws from [0, 1), in steps of 2⁻²⁴. */
export function uniform(key: Key, shape: readonly number[]): tf.Tensor {
  return draw('uniform', 'uniform', key, shape);
}

/** Bool draws, each true with its `probability`. That is broadcast to `shape`, which is by default its own. */
export function bernoulli(key: Key, probability: number | tf.Tensor, shape?: readonly number[]): tf.Tensor {
  if (!isTensor(probability)) requireFraction('bernoulli', { probability });
  const own = isTensor(probability) ? probability.shape : [];
  const wanted = shape ?? own;
  if (!own.every((length, axis) => [1, wanted[axis + wanted.length - own.length]].includes(length))) {
    throw new ThalwegError(
      `bernoulli: ${describe(probability)} does not broadcast to [${wanted.join(', ')}].`,
    );
  }
  return tf.tidy(() => tf.less(draw('bernoulli', 'uniform', key, wanted), probability));
}

/**
 * An int32 index for each row of `logits`, `[..., classes] → [...]`, with probabilities softmax(logits). With `count`,
 * that many for each row: `[count, ...]`. It takes argmax(logits − ln(−ln u)), the Gumbel-max trick.
 */
export function categorical(key: Key, logits: tf.Tensor, count?: number): tf.Tensor {
  if (!isTensor(logits) || logits.dtype !== 'float32' || !logits.shape.at(-1)) {
    throw new ThalwegError(
      `categorical: expected float32 logits of shape [..., classes], got ${describe(logits)}.`,
    );
  }
  if (count !== undefined) requireCount('categorical', { count });
  const shape = count === undefined ? logits.shape : [count, ...logits.shape];
  return tf.tidy(() => {
    const u = tf.maximum(draw('categorical', 'uniform', key, shape), 2 ** -25);
    return tf.argMax(tf.sub(logits, tf.log(tf.neg(tf.log(u)))), -1);
  });
}

/** The numbers 0 to `length` − 1 in random order, as int32. It is a Fisher–Yates shuffle, with 53 bits for each swap. */
export function permutation(key: Key, length: number): tf.Tensor1D {
  requireCount('permutation', { length });
  return tf.tidy(() => {
    const bits = draw('permutation', 'bits', key, [length, 2]);
    return hostCall('permutation', [bits], [{ shape: [length], dtype: 'int32' }], shuffle)[0] as tf.Tensor1D;
  });
}

function shuffle([bits]: tf.TypedArray[]): tf.TypedArray[] {
  const order = new Int32Array(bits.length / 2);
  for (let i = 0; i < order.length; i++) {
    const u = (bits[2 * i] >>> 0) * 2 ** -32 + (bits[2 * i + 1] >>> 11) * 2 ** -53;
    const j = Math.floor(u * (i + 1));
    order[i] = order[j];
    order[j] = i;
  }
  return [order];
}
