import * as tf from '@tensorflow/tfjs-core';
import { requireNoOtherOptions, requireOneOf, ThalwegError } from '@thalweg/core';
import { type EngineOptions, startEngine } from '@thalweg/engine';
import { installGradients } from './gradients/install.js';

const BACKENDS = ['native', 'wasm', 'cpu'] as const;

/** `native` and `wasm` are the two builds of the engine. `cpu` is tfjs's own, which compiles nothing. */
export type BackendName = (typeof BACKENDS)[number];

export interface InitOptions extends Omit<EngineOptions, 'backend'> {
  /** Default `native` if the addon loads, else `wasm`. */
  backend?: BackendName;
}

export interface BackendInfo {
  readonly backend: BackendName;
  readonly threads: number;
  /** `avx512`, `avx2`, `sse2` or `neon`; on wasm, `simd128`. */
  readonly instructionSet?: string;
  /** Why the native backend is not in use, if no backend was named. */
  readonly fallbackReason?: string;
}

async function start(given: InitOptions): Promise<BackendInfo> {
  if (typeof given !== 'object' || given === null) {
    throw new ThalwegError(
      `init: expected options such as { backend: 'wasm' }, got ${JSON.stringify(given)}.`,
    );
  }
  const { backend, ...options } = given;
  if (backend !== undefined) requireOneOf(BACKENDS)('init', { backend });
  installGradients();
  if (backend !== 'cpu') return startEngine({ backend, ...options });

  const { threads = 1, instructionSet, ...rest } = options;
  requireNoOtherOptions('init', rest);
  if (threads !== 1 || instructionSet !== undefined) {
    throw new ThalwegError(
      'init: the cpu backend has one thread and no instruction sets. Use native or wasm.',
    );
  }
  await tf.setBackend('cpu');
  // This silences its advice to install tfjs-node.
  Object.assign(tf.backend(), { firstUse: false });
  return { backend, threads };
}

let latest: BackendInfo | undefined;

/** Picks a backend and registers gradient rules that are right to any order. It can be called again to switch. */
export async function init(options: InitOptions = {}): Promise<BackendInfo> {
  latest = await start(options);
  return latest;
}

/** Calls `init()` unless an earlier call has succeeded, so that a library keeps its user's choice of backend. */
export async function ensureInit(): Promise<BackendInfo> {
  return latest ?? init();
}
