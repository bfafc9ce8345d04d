import { availableParallelism } from 'node:os';
import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { ThalwegError } from '@thalweg/core';
import { requirePositiveCount } from '@thalweg/core/internal';
import { CONTENDERS, OURS } from './contenders.js';
import { workloadNames } from './workload.js';

export interface Options {
  readonly workloads: readonly string[];
  readonly contenders: readonly string[];
  readonly memory: boolean;
  readonly threads: number;
  readonly rounds: number;
  readonly python?: string;
}

const USAGE =
  'Usage: bench [workload…] [memory] [contender…] [--peers] [--threads N] [--rounds N] [--python PATH]';

const FLAGS = {
  peers: { type: 'boolean' },
  threads: { type: 'string' },
  rounds: { type: 'string' },
  python: { type: 'string' },
} as const;

function parseFlags(
  args: string[],
): ReturnType<typeof parseArgs<{ options: typeof FLAGS; allowPositionals: true }>> {
  try {
    // pnpm passes on the "--" that turbo needs.
    return parseArgs({ args: args.filter((arg) => arg !== '--'), options: FLAGS, allowPositionals: true });
  } catch (cause) {
    throw new ThalwegError(`bench: ${(cause as Error).message}\n${USAGE}`, { cause });
  }
}

export function parseOptions(args: string[]): Options {
  const { values, positionals } = parseFlags(args);
  const tasks = [...workloadNames(), 'memory'];
  const available = values.peers ? Object.keys(CONTENDERS) : Object.keys(OURS);
  const unknown = positionals.find((name) => !tasks.includes(name) && !available.includes(name));
  if (unknown !== undefined) {
    const remedy = unknown in CONTENDERS ? 'Peers run under pnpm bench:peers.' : USAGE;
    throw new ThalwegError(
      `bench: expected a workload (${tasks.join(', ')}) or a contender (${available.join(', ')}), got "${unknown}".\n${remedy}`,
    );
  }
  if (values.python !== undefined && !values.peers) {
    throw new ThalwegError('bench: --python is for the peers. Run pnpm bench:peers, or drop it.');
  }
  const threads = Number(values.threads ?? Math.min(availableParallelism(), 8));
  const rounds = Number(values.rounds ?? 7);
  requirePositiveCount('bench', { threads, rounds });

  const named = (names: string[], otherwise: string[]): string[] =>
    names.some((name) => positionals.includes(name))
      ? names.filter((name) => positionals.includes(name))
      : otherwise;
  const chosen = named(tasks, tasks);
  return {
    workloads: chosen.filter((name) => name !== 'memory'),
    memory: chosen.includes('memory'),
    contenders: named(available, values.peers ? available : ['thalweg', 'thalweg-wasm']),
    threads,
    rounds,
    python: values.python?.includes('/') ? resolve(process.env.INIT_CWD ?? '', values.python) : values.python,
  };
}
