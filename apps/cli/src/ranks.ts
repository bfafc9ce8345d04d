// A command as one of the ranks that mpirun or srun has launched. Only rank 0 writes or prints.
import { setTimeout as sleep } from 'node:timers/promises';
import type { MpiCluster } from '@thalweg/distributed';
import { detectLaunch } from '@thalweg/distributed/launch';
import { type Command, CommanderError } from 'commander';
import type { EngineFlags } from './engine.js';
import { type Interruption, interruptible } from './interrupt.js';
import { say } from './terminal.js';

/** How long another rank leaves rank 0 to save the run, say what is wrong and end the job. */
const GRACE_MILLISECONDS = 5000;

/** The commands that divide their work. Rank 0 runs any other alone. */
const SHARED_COMMANDS = ['fit', 'sample', 'sweep'];

export function rankOfProcess(): number {
  return detectLaunch()?.rank ?? 0;
}

/** For a rank other than 0: it prints no help, and ends at once unless the command has work for it. */
export function standAside(program: Command): void {
  program.configureOutput({ writeOut() {}, writeErr() {} }).hook('preAction', (_, command) => {
    if (!SHARED_COMMANDS.includes(command.name()))
      throw new CommanderError(0, 'thalweg.idle', 'Left to rank 0.');
  });
}

/** The job, if this process is one of several, and the flags with this rank's part of the cores. */
export async function joinJob<Flags extends EngineFlags>(
  flags: Flags,
): Promise<[MpiCluster | undefined, Flags]> {
  if (!detectLaunch()) return [undefined, flags];
  const cluster = await (await import('@thalweg/distributed')).joinCluster();
  say(`Running on ${cluster.size} ranks.`);
  const isEngine = ['native', 'wasm'].includes(flags.backend ?? 'native');
  return [cluster, { ...flags, threads: flags.threads ?? (isEngine ? cluster.threads : undefined) }];
}

/** What `read` gives on rank 0, which alone has standard input, and alone needs to see the run's folder. */
export async function fromFirstRank<Value>(
  cluster: MpiCluster | undefined,
  read: () => Promise<Value>,
): Promise<Value> {
  if (!cluster) return read();
  return cluster.broadcast(cluster.rank === 0 ? await read() : (undefined as Value));
}

/** Each rank reads a file for itself. */
export function onEveryRank<Value>(
  cluster: MpiCluster | undefined,
  path: string,
  read: () => Promise<Value>,
): Promise<Value> {
  return path === '-' ? fromFirstRank(cluster, read) : read();
}

/** Most faults strike every rank alike. The job then ends during this wait, and the fault is told once. */
export function deferToFirstRank(): Promise<void> {
  return sleep(GRACE_MILLISECONDS);
}

/** Runs `body` on a rank other than 0. Asked to stop, it works on for a while, or rank 0 could not finish its step. */
export function following<Result>(body: () => Promise<Result>): Promise<Result> {
  return interruptible((signal) => {
    signal.addEventListener('abort', () => {
      setTimeout(() => process.exit((signal.reason as Interruption).exitCode), GRACE_MILLISECONDS).unref();
    });
    return body();
  });
}
