import type { Row } from '../measure.js';
import { table } from '../report.js';
import type { Settings } from '../workload.js';
import { COSTS } from './costs.js';
import { bandwidth, matmulRate } from './rates.js';

/** The time in which a workload's cost could be paid, at the slower of the machine's two rates. */
export interface Limit {
  readonly workload: string;
  readonly bound: 'arithmetic' | 'memory';
  /** In billions of multiply-adds or of bytes each second. */
  readonly rate: number;
  readonly leastMs: number;
  /** That time over ours. */
  readonly share: number;
}

/** Measures the rates now, so that they see the machine as the row's timing did. */
export async function limitOf({ workload, threads, medianMs }: Row, settings: Settings): Promise<Limit> {
  const { operations, bytes } = COSTS[workload](settings);
  const at = (bound: Limit['bound'], amount: number, rate: number): Limit => ({
    workload,
    bound,
    rate: rate / 1e6,
    leastMs: amount / rate,
    share: amount / rate / medianMs,
  });
  const arithmetic = at('arithmetic', operations, await matmulRate(threads));
  const memory = bytes ? at('memory', bytes, await bandwidth(threads, bytes)) : undefined;
  return memory && memory.leastMs > arithmetic.leastMs ? memory : arithmetic;
}

export function formatLimits(limits: readonly Limit[]): string {
  const lines = limits.map(({ workload, bound, rate, leastMs, share }) => [
    workload,
    bound,
    `${rate.toFixed(0)} ${bound === 'memory' ? 'GB/s' : 'G/s'}`,
    leastMs.toPrecision(3),
    `${(100 * share).toFixed(share < 0.1 ? 1 : 0)}%`,
  ]);
  return table([['workload', 'bound', 'rate', 'least ms', 'our share'], ...lines], 2);
}
