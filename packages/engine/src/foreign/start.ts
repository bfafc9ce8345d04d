import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { requireNoOtherOptions } from '@thalweg/core/internal';
import { mendStockKernels } from '../backend/inherited.js';
import { registerEngine } from '../backend/register.js';
import { DRAW_KERNEL, FOLD_IN_KERNEL } from '../lower/sources.js';
import type { EngineOptions } from '../machine/choose.js';
import { openWebGl, openWebGpu } from './browser-gpu.js';
import { lendIfMissing } from './lend.js';
import { openTensorFlow } from './tensorflow.js';

/** The backends of tfjs that `init` can start. */
export type ForeignName = 'cpu' | 'tensorflow' | 'webgpu' | 'webgl';

export interface ForeignInfo {
  readonly threads: number;
  /** Whether TensorFlow found a GPU. Only that backend says. */
  readonly device?: 'cpu' | 'gpu';
}

async function openCpu(): Promise<void> {
  mendStockKernels();
  await tf.setBackend('cpu');
  // This silences its advice to install tfjs-node.
  Object.assign(tf.backend(), { firstUse: false });
}

const ONE_THREAD = { cpu: openCpu, webgpu: openWebGpu, webgl: openWebGl };

async function open(name: ForeignName, threads: number | undefined): Promise<ForeignInfo> {
  if (name === 'tensorflow') return openTensorFlow(threads);
  if (threads !== undefined && threads !== 1) {
    throw new ThalwegError(`init: the ${name} backend has one thread, got ${threads}. Use native or wasm.`);
  }
  await ONE_THREAD[name]();
  return { threads: 1 };
}

/** Makes one of tfjs's own backends the active one, with every kernel. If it fails, the active backend stays. */
export async function startForeign(
  name: ForeignName,
  { threads, instructionSet, ...rest }: Omit<EngineOptions, 'backend'> = {},
): Promise<ForeignInfo> {
  requireNoOtherOptions('init', rest);
  if (instructionSet !== undefined) {
    throw new ThalwegError(`init: instructionSet is for the native backend. Leave it out with ${name}.`);
  }
  const previous = tf.getBackend();
  try {
    const info = await open(name, threads);
    if (name === 'cpu') return info;
    await registerEngine();
    const stock = tf.getKernelsForBackend('cpu').map(({ kernelName }) => kernelName);
    for (const kernel of [...stock, DRAW_KERNEL, FOLD_IN_KERNEL]) lendIfMissing(kernel, name);
    return info;
  } catch (error) {
    // tfjs keeps the name of a backend that failed to start.
    if (previous) await tf.setBackend(previous);
    else Object.assign(tf.engine(), { backendName: null, backendInstance: null });
    throw error;
  }
}
