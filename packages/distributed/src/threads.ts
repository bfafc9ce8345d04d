import { readFileSync } from 'node:fs';
import { availableParallelism, hostname } from 'node:os';
import type { Cluster } from '@thalweg/core';

/** As the engine's own default. */
const MOST_THREADS = 8;

/** The cores that the launcher has bound this process to. Only Linux binds. */
function allowedCores(): string | undefined {
  try {
    return /^Cpus_allowed_list:\s*(.*)$/m.exec(readFileSync('/proc/self/status', 'utf8'))?.[1];
  } catch {
    return undefined;
  }
}

/** The cores that this rank may use, divided among the ranks that may use the same. */
export function fairThreads(cluster: Pick<Cluster, 'gather'>): number {
  const place = `${hostname()} ${allowedCores()}`;
  const sharers = cluster.gather(place).filter((other) => other === place).length;
  return Math.max(1, Math.min(MOST_THREADS, Math.floor(availableParallelism() / sharers)));
}
