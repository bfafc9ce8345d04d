// Builds and runs native programs in a temporary folder.
import { type ExecFileOptions, execFile } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { afterAll } from 'vitest';
import type { Host } from '../../scripts/native.js';
import type { Run } from '../addon/assembler.js';
import { type Result, readResults, writeRuns } from './recording.js';

export const here = (name: string) => fileURLToPath(new URL(name, import.meta.url));
export const replayHost: Host = { sources: [here('replay.cc')] };

export function temporaryFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'thalweg-'));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** It gives the standard output, or rejects with the standard error in its message. */
export async function execute([command, ...args]: string[], options: ExecFileOptions = {}): Promise<string> {
  return String((await promisify(execFile)(command, args, { timeout: 300_000, ...options })).stdout);
}

export async function requireTool(command: string, debianPackage: string) {
  await execute([command, '--version']).catch((cause) => {
    throw new Error(`This test needs ${command}. On Debian or Ubuntu, install ${debianPackage}.`, { cause });
  });
}

export interface ReplayOptions {
  variant: string;
  threads: number;
  guard: 'heap' | 'pages';
}

export class Recording {
  readonly path: string;
  readonly #runs: readonly Run[];
  #replays = 0;

  constructor(path: string, runs: readonly Run[]) {
    this.path = path;
    this.#runs = runs;
    writeRuns(path, runs);
  }

  /** `command` starts a build of replay.cc. */
  async replay(command: string[], { variant, threads, guard }: ReplayOptions): Promise<Result[]> {
    const results = `${this.path}.${this.#replays++}`;
    try {
      // A core dump, if there is one, lands in the temporary folder.
      await execute([...command, variant, `${threads}`, guard, this.path, results], {
        cwd: join(results, '..'),
      });
      return readResults(results, this.#runs);
    } finally {
      rmSync(results, { force: true });
    }
  }
}

/** The runs whose outputs differ in any bit. */
export function differing(runs: readonly Run[], first: Result[], second: Result[]): string[] {
  const bytes = (words: Int32Array) => Buffer.from(words.buffer);
  const isSame = (a: Result, b: Result) =>
    a.status === b.status &&
    (a.status !== 0 || a.outputs.every((words, i) => bytes(words).equals(bytes(b.outputs[i]))));
  return runs.filter((_, i) => !isSame(first[i], second[i])).map(({ name }) => name);
}
