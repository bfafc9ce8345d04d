import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';

import { BINARY_PRODUCT_KERNEL, canFuse } from '@thalweg/engine/internal';

import { describe } from '../gradients/describe.js';
import { runKernel } from '../gradients/rules/rule.js';
import { isTensor } from '../tree.js';

/** With fewer rows than this the tables cost more than they save, and with fewer columns they are mostly empty. */
const LEAST_EXTENT = 32;

/**
 * `tf.matMul` for two matrices, which on the engine is about twice as fast where `a` holds only 0 and 1. It is right
 * for any `a`, but for this: 0 times NaN or infinity may count as 0.
 */
export function binaryMatMul(a: tf.Tensor, b: tf.Tensor, transposeA = false, transposeB = false): tf.Tensor {
  const areMatrices = [a, b].every((x) => isTensor(x) && x.dtype === 'float32' && x.rank === 2);
  if (!areMatrices || a.shape[transposeA ? 0 : 1] !== b.shape[transposeB ? 1 : 0]) {
    throw new ThalwegError(
      `binaryMatMul: expected float32 matrices whose inner sizes agree, got ${describe(a)} and ${describe(b)}.`,
    );
  }
  if (!canFuse() || Math.min(...a.shape, ...b.shape) < LEAST_EXTENT)
    return tf.matMul(a, b, transposeA, transposeB);
  return runKernel(BINARY_PRODUCT_KERNEL, { a, b }, { transposeA, transposeB });
}
