import { ThalwegError } from '@thalweg/core';
import { requireNoOtherOptions, requirePositiveCount } from '@thalweg/core/internal';
import { platform } from '#platform';
import { MAX_THREADS, type Machine } from './machine.js';
import { type Addon, instructionSetsOf, nativeMachine } from './native.js';
import { wasmMachine } from './wasm.js';

/** The options of {@link startEngine}. */
export interface EngineOptions {
  /** Default `native` if the addon loads, else `wasm`. */
  backend?: 'native' | 'wasm';
  /** Default one for each core, up to 8. In a browser, 1, and more need a cross-origin isolated page. */
  threads?: number;
  /** One of `nativeInstructionSets()`, which implies the native backend. Default the fastest. */
  instructionSet?: string;
}

export interface Choice {
  readonly machine: Machine;
  /** Why the addon is not in use, if it was wanted. */
  readonly fallbackReason?: string;
}

/** Beyond this, the small operations of a sampler gain little. */
const DEFAULT_THREAD_LIMIT = 8;

/** The variants of the native kernels that can run here, fastest first. None if the addon does not load. */
export function nativeInstructionSets(): string[] {
  try {
    return instructionSetsOf(platform.loadAddon() as Addon);
  } catch {
    return [];
  }
}

export async function chooseMachine(options: EngineOptions): Promise<Choice> {
  const {
    backend,
    threads = Math.min(platform.cores, DEFAULT_THREAD_LIMIT),
    instructionSet,
    ...rest
  } = options;
  requireNoOtherOptions('init', rest);
  requirePositiveCount('init', { threads });
  if (threads > MAX_THREADS) {
    throw new ThalwegError(`init: threads can be at most ${MAX_THREADS} here, got ${threads}.`);
  }
  if (threads > 1 && !platform.startWorker) {
    throw new ThalwegError(
      `init: ${threads} threads need a cross-origin isolated page. Serve it with the headers ` +
        'Cross-Origin-Opener-Policy: same-origin and Cross-Origin-Embedder-Policy: require-corp, or use one thread.',
      { code: 'unavailable' },
    );
  }
  if (backend === 'wasm') {
    if (instructionSet === undefined) return { machine: await wasmMachine(platform, threads) };
    throw new ThalwegError('init: instructionSet is for the native backend. Leave it out with wasm.');
  }

  let addon: Addon;
  try {
    addon = platform.loadAddon() as Addon;
  } catch (cause) {
    const [fallbackReason] = (cause as Error).message.split('\n');
    if (backend === undefined && instructionSet === undefined) {
      return { machine: await wasmMachine(platform, threads), fallbackReason };
    }
    const message = `init: the native backend is unavailable: ${fallbackReason}. Use backend: 'wasm'.`;
    throw new ThalwegError(message, { code: 'unavailable', cause });
  }
  return { machine: nativeMachine(addon, threads, instructionSet) };
}
