// Draws as kernels of the cpu backend, so that a plan can record them. The engine has its own, and lends them to others.
import * as tf from '@tensorflow/tfjs-core';
import { DRAW_KERNEL, type DrawAttrs, FOLD_IN_KERNEL } from '@thalweg/engine/internal';
import { deriveKey, drawValues } from './threefry.js';

function wordsOf(tensor: tf.TensorInfo | undefined): readonly [number, number] {
  const [first, second] = tf.engine().readSync((tensor as tf.TensorInfo).dataId) as Int32Array;
  return [first, second];
}

const KERNELS: Readonly<Record<string, tf.KernelFunc>> = {
  [DRAW_KERNEL]: ({ inputs, attrs }) => {
    const { distribution, shape } = attrs as unknown as DrawAttrs;
    return tf.tensor(drawValues(wordsOf(inputs.key), distribution, tf.util.sizeFromShape([...shape])), [
      ...shape,
    ]);
  },
  [FOLD_IN_KERNEL]: ({ inputs }) =>
    tf.tensor1d(Int32Array.from(deriveKey(wordsOf(inputs.key), wordsOf(inputs.data)[0]))),
};

export function registerKeyKernels(): void {
  if (tf.getKernel(DRAW_KERNEL, 'cpu')) return;
  for (const [kernelName, kernelFunc] of Object.entries(KERNELS)) {
    tf.registerKernel({ kernelName, backendName: 'cpu', kernelFunc });
  }
}
