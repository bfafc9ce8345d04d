import { execFileSync } from 'node:child_process';
import { CONTENDERS } from './contenders.js';
import { packagePath } from './driver.js';

export interface MemoryJob {
  readonly backend: string;
  readonly threads: number;
  readonly steps: number;
  readonly interval: number;
}

export interface MemorySample {
  readonly step: number;
  readonly rssMb: number;
  readonly heapMb: number;
  readonly tensors: number;
}

export interface MemoryResult {
  readonly contender: string;
  readonly samples: readonly MemorySample[];
  readonly flat: boolean;
}

/** Until this step the JavaScript compiler and the collector's young space are still settling. */
export const SETTLED_STEP = 2000;
export const GROWTH_LIMITS = { rssMb: 8, heapMb: 1, tensors: 0 } as const;

export function isFlat(samples: readonly MemorySample[]): boolean {
  const [base, ...later] = samples.filter(({ step }) => step >= SETTLED_STEP);
  const measures = Object.keys(GROWTH_LIMITS) as (keyof typeof GROWTH_LIMITS)[];
  return (
    later.length > 0 && later.every((now) => measures.every((m) => now[m] - base[m] <= GROWTH_LIMITS[m]))
  );
}

/** Follows one of our contenders through 10,000 training steps. */
export function measureMemory(contender: string, runThreads: number): MemoryResult {
  const { modes, threads = runThreads } = CONTENDERS[contender];
  const job: MemoryJob = { backend: modes[0], threads, steps: 10_000, interval: 1000 };
  // V8 enlarges its young generation at a time of its choosing, which would pass for growth.
  const fixedNursery = ['--min-semi-space-size=8', '--max-semi-space-size=8'];
  const command = [
    '--expose-gc',
    ...fixedNursery,
    packagePath('dist/workers/memory.js'),
    JSON.stringify(job),
  ];
  const samples: MemorySample[] = JSON.parse(execFileSync(process.execPath, command, { encoding: 'utf8' }));
  return { contender, samples, flat: isFlat(samples) };
}
