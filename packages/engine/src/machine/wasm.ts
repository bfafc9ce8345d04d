import { ThalwegError } from '@thalweg/core';
import { asInts, type Words } from '../graph/node.js';
import type { Plan } from '../plan/plan.js';
import { failure, type Machine, type Platform, parseOperationNames, serveHost } from './machine.js';

/** The exports of kernels/hosts/wasm.cc. Pointers count bytes. */
interface Exports {
  readonly __heap_base: WebAssembly.Global;
  operationNames(): number;
  run(
    threads: number,
    code: number,
    length: number,
    buffers: number,
    sizes: number,
    bufferCount: number,
    outcome: number,
  ): void;
  stop(): void;
}

const PAGE_WORDS = 2 ** 14;
const MAX_PAGES = 2 ** 16;
/** Room for the module's own stack and data. */
const INITIAL_PAGES = 32;
const WORKER_STACK_WORDS = 2 ** 18;
const LINE = 16;

/** The memory above the module's data, as a stack: each run takes what it needs, and gives it back. */
class Heap {
  /** The first free word. */
  top = 0;
  readonly #memory: WebAssembly.Memory;
  #words: Int32Array;

  constructor(memory: WebAssembly.Memory) {
    this.#memory = memory;
    this.#words = new Int32Array(memory.buffer);
  }

  /** Good until the next allocation. */
  readonly words = (): Int32Array => this.#words;

  allocate(size: number): number {
    const start = Math.ceil(this.top / LINE) * LINE;
    const missing = start + size - this.#words.length;
    if (missing > 0) {
      try {
        this.#memory.grow(Math.ceil(missing / PAGE_WORDS));
      } catch (cause) {
        const needed = ((start + size) / 2 ** 28).toFixed(1);
        throw new ThalwegError(
          `WebAssembly could not get the ${needed} GB that this needs; its limit is 4. Use smaller batches.`,
          { code: 'unavailable', cause },
        );
      }
      this.#words = new Int32Array(this.#memory.buffer);
    }
    this.top = start + size;
    return start;
  }

  push(words: Words | readonly number[]): number {
    const start = this.allocate(words.length);
    this.#words.set(words instanceof Float32Array ? asInts(words) : words, start);
    return start;
  }
}

async function compileKernels({ gunzip }: Platform, shared: boolean): Promise<WebAssembly.Module> {
  const { packed } = await (shared ? import('#wasm/threaded') : import('#wasm/single'));
  const text = atob(packed);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = text.charCodeAt(i);
  try {
    return await WebAssembly.compile(await gunzip(bytes));
  } catch (cause) {
    throw new ThalwegError(
      "init: the WebAssembly kernels did not compile. They need WebAssembly SIMD, and in a content security policy 'wasm-unsafe-eval'. " +
        `Without those, use backend: 'cpu'. ${cause}`,
      { code: 'unavailable', cause },
    );
  }
}

export async function wasmMachine(platform: Platform, threads: number): Promise<Machine> {
  const shared = threads > 1;
  const module = await compileKernels(platform, shared);
  const memory = new WebAssembly.Memory({ initial: INITIAL_PAGES, maximum: MAX_PAGES, shared });
  const heap = new Heap(memory);

  // An exception must not unwind through the module, which would leave its stack pointer where it was.
  let current: { readonly plan: Plan; thrown?: { error: unknown } };
  const callHost = (_: number, index: number, frame: number): boolean => {
    const run = current;
    try {
      serveHost(run.plan.hosts[index], heap.words, (frame >>> 0) / 4);
    } catch (error) {
      run.thrown = { error };
    }
    current = run;
    return !run.thrown;
  };
  const instance = await WebAssembly.instantiate(module, { env: { memory, callHost } });
  const kernels = instance.exports as unknown as Exports;
  heap.top = kernels.__heap_base.value / 4;

  const text = new Uint8Array(memory.buffer, kernels.operationNames());
  const names = parseOperationNames(String.fromCharCode(...text.subarray(0, text.indexOf(0))));
  for (let thread = 1; thread < threads; thread++) {
    const stackTop = 4 * (heap.allocate(WORKER_STACK_WORDS) + WORKER_STACK_WORDS);
    platform.startWorker?.({ module, memory, thread, stackTop });
  }

  const execute = (plan: Plan, inputs: readonly Words[], outputs: readonly Words[]): void => {
    const given = [plan.literals, ...inputs];
    const sizes = [plan.arenaSize, ...[...given, ...outputs].map(({ length }) => length)];
    const starts = [heap.allocate(plan.arenaSize), ...given.map((words) => heap.push(words))];
    const results = outputs.map(({ length }) => heap.allocate(length));
    const table = heap.push([...starts, ...results].map((start) => 4 * start));
    const [code, sizeTable, outcome] = [heap.push(plan.code), heap.push(sizes), heap.allocate(3)];
    const run: typeof current = { plan };
    current = run;
    kernels.run(threads, 4 * code, plan.code.length, 4 * table, 4 * sizeTable, sizes.length, 4 * outcome);

    const words = heap.words();
    if (run.thrown) throw run.thrown.error;
    if (words[outcome] !== 0) throw failure(words.subarray(outcome));
    for (const [i, output] of outputs.entries()) {
      asInts(output).set(words.subarray(results[i], results[i] + output.length));
    }
  };

  return {
    kind: 'wasm',
    instructionSet: 'simd128',
    threads,
    names,
    run(plan, inputs, outputs) {
      const { top } = heap;
      try {
        execute(plan, inputs, outputs);
      } finally {
        heap.top = top;
      }
    },
    stop: () => kernels.stop(),
  };
}
