import { ThalwegError } from '@thalweg/core';
import { requireOneOf } from '@thalweg/core/internal';
import { type EngineOptions, startEngine } from '@thalweg/engine';
import { startForeign } from '@thalweg/engine/internal';

import { installGradients } from './gradients/install.js';

const BACKENDS: readonly BackendName[] = ['native', 'wasm', 'cpu', 'tensorflow', 'webgpu', 'webgl'];

/**
 * `native` and `wasm` are the two builds of the engine, and the rest are tfjs's own. `tensorflow` needs
 * `@tensorflow/tfjs-node-gpu` installed. For `webgpu` or `webgl`, import that backend's package first.
 */
export type BackendName = 'native' | 'wasm' | 'cpu' | 'tensorflow' | 'webgpu' | 'webgl';

/** The options of {@link init}. */
export interface InitOptions extends Omit<EngineOptions, 'backend'> {
  /** Default `native` if the addon loads, else `wasm`. One that is named and cannot start is an error. */
  backend?: BackendName;
}

/** The backend that is active. */
export interface BackendInfo {
  readonly backend: BackendName;
  readonly threads: number;
  /** `avx512`, `avx2`, `sse2` or `neon`; on wasm, `simd128`. */
  readonly instructionSet?: string;
  /** On `tensorflow`: whether it found a GPU. */
  readonly device?: 'cpu' | 'gpu';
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
  try {
    if (backend === undefined || backend === 'native' || backend === 'wasm') {
      return await startEngine({ backend, ...options });
    }
    return { backend, ...(await startForeign(backend, options)) };
  } finally {
    // TensorFlow's package imports all of tfjs, which registers its own rules, even if the binding then fails to load.
    installGradients();
  }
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
