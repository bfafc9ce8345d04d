import { execFileSync } from 'node:child_process';
import { median } from '../components/run.js';
import { packagePath } from '../driver.js';

export interface Startup {
  /** Of `thalweg --help`, from the start of its process to the end. */
  readonly medianMs: number;
  /** Of a Node that does nothing, in turns with it. */
  readonly nodeMs: number;
  readonly mostMs: number;
}

const RUNS = 11;

export function measureStartup(): Startup {
  const time = (...args: string[]): number => {
    const start = performance.now();
    execFileSync(process.execPath, args);
    return performance.now() - start;
  };
  const command = packagePath('../apps/cli/bin/thalweg.js');
  const pairs = Array.from({ length: RUNS }, () => [time(command, '--help'), time('--eval', '')]);
  const [medianMs, nodeMs] = [0, 1].map((side) => median(pairs.map((pair) => pair[side])));
  return { medianMs, nodeMs, mostMs: 150 };
}
