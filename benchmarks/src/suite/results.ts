// The files under results/.
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { availableParallelism, cpus, loadavg, totalmem } from 'node:os';
import { resolve } from 'node:path';
import { packagePath } from '../driver.js';
import type { MemoryResult } from '../memory.js';
import type { Change } from './compare.js';
import { labelOf } from './flags.js';
import { readJson, resultPath, writeJson } from './json-file.js';
import type { Startup } from './startup.js';
import type { Row } from './time.js';

export const RESULTS_FORMAT = 1;
const HISTORY_SHOWN = 30;

/** Where and of what a run was made. */
export interface Header {
  readonly format: number;
  readonly version: string;
  /** Outside a git checkout there is none. */
  readonly commit: string | null;
  readonly date: string;
  readonly machine: {
    readonly cpu: string;
    readonly cores: number;
    readonly memoryGb: number;
    readonly platform: string;
    readonly node: string;
    readonly loadAtStart: number;
  };
  readonly threads: number;
}

export interface Results extends Header {
  /** What each row's `change` is measured from. */
  readonly baseline?: { readonly name: string; readonly tolerance: number; readonly warning?: string };
  readonly rows: (Row & { readonly change?: Change })[];
  readonly memory: MemoryResult[];
  startup?: Startup;
  readonly failures: { readonly workload: string; readonly message: string }[];
}

export function header(threads: number): Header {
  const { version } = JSON.parse(readFileSync(packagePath('../apps/cli/package.json'), 'utf8'));
  const git = spawnSync('git', ['describe', '--always', '--dirty', '--exclude=*'], {
    cwd: packagePath(''),
    encoding: 'utf8',
  });
  const machine = {
    cpu: cpus()[0]?.model.trim() ?? 'unknown',
    cores: availableParallelism(),
    memoryGb: Math.round(totalmem() / 2 ** 30),
    platform: `${process.platform}-${process.arch}`,
    node: process.version,
    loadAtStart: loadavg()[0],
  };
  const commit = git.status === 0 ? git.stdout.trim() : null;
  return { format: RESULTS_FORMAT, version, commit, date: new Date().toISOString(), machine, threads };
}

/** Times can be compared only where this is the same. */
export function conditionsOf({ machine, threads }: Header): string {
  return `${machine.cpu} (${machine.platform}, ${machine.cores} cores) with --threads ${threads}`;
}

function readResults(path: string): Results {
  return readJson<Results>('bench', path, {
    title: 'a run of the suite',
    format: RESULTS_FORMAT,
    remedy: 'Make one with pnpm bench -- --save NAME.',
    isSound: ({ machine, rows }) =>
      typeof machine.cpu === 'string' &&
      rows.every(({ medianMs, quartilesMs: [low, high] }) =>
        [medianMs, low, high].every((ms) => Number.isFinite(ms) && ms > 0),
      ),
  });
}

export function baselinePath(name: string): string {
  return resultPath(`baselines/${name}.json`);
}

/** By its name, or by its path from the top of the repository. */
export function readBaseline(name: string): Results {
  return readResults(
    name.endsWith('.json')
      ? resolve(packagePath('..'), name)
      : baselinePath(labelOf('bench', 'baseline', name)),
  );
}

/** Adds a run to the history, and gives the last ones that were made under its conditions, oldest first. */
export function addToHistory(results: Results, folder = resultPath('history')): Results[] {
  const earlier = (existsSync(folder) ? readdirSync(folder) : [])
    .filter((name) => name.endsWith('.json'))
    .sort();
  writeJson(resolve(folder, `${results.date.replaceAll(':', '-')}-${results.version}.json`), results);
  return earlier
    .slice(-HISTORY_SHOWN)
    .flatMap((name) => {
      try {
        return readResults(resolve(folder, name));
      } catch (error) {
        console.error(`${(error as Error).message} The dashboard leaves it out.`);
        return [];
      }
    })
    .filter((run) => conditionsOf(run) === conditionsOf(results));
}
