import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { requirePositiveCount } from '@thalweg/core/internal';
import { platform } from '#platform';
import type { ForeignInfo } from './start.js';
import { mendKernels } from './tensorflow-kernels.js';

let started: ForeignInfo | undefined;

export async function openTensorFlow(threads: number | undefined): Promise<ForeignInfo> {
  if (threads !== undefined) requirePositiveCount('init', { threads });
  if (!platform.loadTensorFlow) {
    throw new ThalwegError("init: the tensorflow backend runs only in Node. Use backend: 'wasm'.", {
      code: 'unavailable',
    });
  }
  const loaded = platform.loadTensorFlow(threads);
  if (threads !== undefined && threads !== loaded.threads) {
    throw new ThalwegError(
      `init: TensorFlow fixes its threads when it loads, and has ${loaded.threads}, got ${threads}. ` +
        'Pass threads to the first init, before anything imports it.',
    );
  }
  await tf.setBackend('tensorflow');
  if (!started) mendKernels();
  const { isUsingGpuDevice } = tf.backend() as { isUsingGpuDevice?: boolean };
  started = { threads: loaded.threads, device: isUsingGpuDevice ? 'gpu' : 'cpu' };
  return started;
}
