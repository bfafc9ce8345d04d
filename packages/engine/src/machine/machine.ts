import { ThalwegError } from '@thalweg/core';
import { asInts, type Words } from '../graph/node.js';
import type { OperationNames } from '../plan/encode.js';
import type { Plan } from '../plan/plan.js';
import type { HostSite } from '../plan/program.js';

/** One build of the kernels, ready to run plans. */
export interface Machine {
  readonly kind: 'native' | 'wasm';
  readonly instructionSet: string;
  readonly threads: number;
  readonly names: OperationNames;
  /** A host task may run other plans in the meantime. */
  run(plan: Plan, inputs: readonly Words[], outputs: readonly Words[]): void;
  /** Lets its threads end. It can still run plans. */
  stop(): void;
}

/** What differs between Node and a browser. */
export interface Platform {
  /** How many threads to keep busy unless told otherwise. */
  readonly cores: number;
  /** Throws an error that says why, if there is no addon to load. */
  loadAddon(): unknown;
  gunzip(packed: Uint8Array<ArrayBuffer>): BufferSource | Promise<BufferSource>;
  /** Starts a thread that serves the pool, with its stack below `stackTop`. Absent where there can be none. */
  readonly startWorker?: (worker: WasmWorker) => void;
  /** Registers TensorFlow's backend, on so many threads if it is not yet loaded. It throws if it cannot. */
  loadTensorFlow?(threads: number | undefined): { threads: number };
}

export interface WasmWorker {
  readonly module: WebAssembly.Module;
  readonly memory: WebAssembly.Memory;
  readonly thread: number;
  readonly stackTop: number;
}

/** As `kMaxThreads` in kernels/vm/pool.h. */
export const MAX_THREADS = 64;

export function parseOperationNames(text: string): OperationNames {
  const [maps, reductions, fusedKernels] = text.split(';').map((list) => list.trim().split(' '));
  return { maps, reductions, fusedKernels };
}

/** `memory` is asked anew after the task, which may have moved it. `frame` counts words. */
export function serveHost(
  { task, inputs, results }: HostSite,
  memory: () => Int32Array,
  frame: number,
): void {
  const before = memory();
  const given = inputs.map(({ offset, size }) => before.slice(frame + offset, frame + offset + size));
  const computed = task.compute(given.map(({ buffer }) => new Float32Array(buffer)));
  const after = memory();
  for (const [i, span] of results.entries()) if (span) after.set(asInts(computed[i]), frame + span.offset);
}

/** The error for an `Outcome` of kernels/vm/machine.h that is not `ok`. */
export function failure([status, index, extent]: ArrayLike<number> & Iterable<number>): Error {
  const INDEX_OUT_OF_RANGE = 2;
  return status === INDEX_OUT_OF_RANGE
    ? new ThalwegError(`gather: the index ${index} is not in [0, ${extent - 1}].`)
    : new Error(
        `The engine refused a program of its own making (status ${status}). This is a bug in Thalweg.`,
      );
}
