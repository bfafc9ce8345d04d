// The harness's side of the protocol.
import { spawn } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import { fileURLToPath } from 'node:url';
import { ThalwegError } from '@thalweg/core';
import { CONTENDERS, needsPython } from './contenders.js';
import type { Job, Ready, Round } from './protocol.js';

export interface Driver extends Ready {
  time(durationMs: number): Promise<Round>;
  stop(): Promise<void>;
}

export interface DriverOptions {
  readonly python?: string;
  /** Default: the contender's own. */
  readonly driver?: string;
  /** An empty folder for compilers' caches, so that a first call gains nothing from an earlier run. */
  readonly cache: string;
}

const THREAD_VARIABLES = [
  'OMP_NUM_THREADS',
  'OPENBLAS_NUM_THREADS',
  'MKL_NUM_THREADS',
  'VECLIB_MAXIMUM_THREADS',
  'PJRT_NPROC',
];

export function packagePath(path: string): string {
  return fileURLToPath(new URL(`../${path}`, import.meta.url));
}

function environment(threads: number, cache: string): NodeJS.ProcessEnv {
  // These two hold OpenBLAS to older, slower kernels.
  const { OPENBLAS_CORETYPE: _core, OPENBLAS_L2_SIZE: _size, ...inherited } = process.env;
  const limits = Object.fromEntries(THREAD_VARIABLES.map((name) => [name, String(threads)]));
  // With an empty cache torch.compile would test the C++ compiler anew, which a user waits for only once.
  const inductor = { TORCHINDUCTOR_CACHE_DIR: cache, TORCHINDUCTOR_VEC_ISA_OK: '1' };
  return { ...inherited, ...limits, ...inductor, JAX_PLATFORMS: 'cpu' };
}

/** On Linux a process's own figure starts from its parent's, and this one does not. */
function linuxPeakMb(pid: number | undefined): number | undefined {
  const path = `/proc/${pid}/status`;
  const match = existsSync(path) ? /VmHWM:\s*(\d+)/.exec(readFileSync(path, 'utf8')) : null;
  return match ? Number(match[1]) / 1024 : undefined;
}

/** Starts a contender's process, and waits until it has written its answer. */
export async function startDriver(
  contender: string,
  job: Job,
  { python = 'python3', driver = CONTENDERS[contender].driver, cache }: DriverOptions,
): Promise<Driver> {
  const program = needsPython(contender) ? python : process.execPath;
  const child = spawn(program, [packagePath(driver), JSON.stringify(job)], {
    env: environment(job.threads, cache),
    stdio: ['pipe', 'pipe', 'pipe', 'pipe'],
  });
  let log = '';
  const record = (text: unknown): void => {
    log = `${log}${text}`.slice(-4000);
  };
  for (const stream of [child.stdout, child.stderr]) stream.on('data', record);
  child.on('error', record);
  child.stdin.on('error', record);
  const closed = new Promise((resolve) => child.on('close', (code, signal) => resolve(signal ?? code)));
  const lines = createInterface({ input: child.stdio[3] as Readable })[Symbol.asyncIterator]();

  const receive = async <Message>(): Promise<Message> => {
    const { done, value } = await lines.next();
    if (!done) return JSON.parse(value);
    const status = await closed;
    throw new ThalwegError(`${job.workload}: ${contender} (${job.mode}) ended with ${status}.\n${log}`, {
      code: 'unavailable',
    });
  };
  return {
    ...(await receive<Ready>()),
    async time(durationMs) {
      child.stdin.write(`${durationMs}\n`);
      const round = await receive<Round>();
      return { ...round, peakMb: linuxPeakMb(child.pid) ?? round.peakMb };
    },
    async stop() {
      child.stdin.end();
      await closed;
    },
  };
}
