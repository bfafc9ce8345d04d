import { availableParallelism } from 'node:os';
import { parseArgs } from 'node:util';
import { ThalwegError } from '@thalweg/core';
import { requireOneOf, requirePositiveCount } from '@thalweg/core/internal';

export interface BrowserOptions {
  readonly workloads: readonly string[];
  /** Every contender is timed at each of these. */
  readonly threadCounts: readonly number[];
  readonly rounds: number;
}

/** Each has a module of its name in pages/. */
export const CONTENDER_NAMES: readonly string[] = ['thalweg-wasm', 'tfjs-wasm', 'jax-js'];

const WORKLOADS = ['langevin-mlp', 'langevin-double-well', 'gemm'];
const FLAGS = { threads: { type: 'string' }, rounds: { type: 'string', default: '7' } } as const;
/** Stock tfjs starts no more, by default. */
const DEFAULT_THREAD_LIMIT = 4;

function parseFlags(
  args: string[],
): ReturnType<typeof parseArgs<{ options: typeof FLAGS; allowPositionals: true }>> {
  try {
    return parseArgs({ args: args.filter((arg) => arg !== '--'), options: FLAGS, allowPositionals: true });
  } catch (cause) {
    const usage = 'Usage: bench:browser [workload…] [--threads N] [--rounds N]';
    throw new ThalwegError(`bench:browser: ${(cause as Error).message}\n${usage}`, { cause });
  }
}

export function parseBrowserOptions(args: string[]): BrowserOptions {
  const { values, positionals } = parseFlags(args);
  for (const workload of positionals) requireOneOf(WORKLOADS)('bench:browser', { workload });
  const threads = Number(values.threads ?? Math.min(availableParallelism(), DEFAULT_THREAD_LIMIT));
  const rounds = Number(values.rounds);
  requirePositiveCount('bench:browser', { threads, rounds });
  return {
    workloads: positionals.length > 0 ? positionals : WORKLOADS.slice(0, 1),
    threadCounts: values.threads === undefined ? [...new Set([1, threads])] : [threads],
    rounds,
  };
}
