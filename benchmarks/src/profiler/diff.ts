import type { Profile } from './profile.js';
import { keyOf, type Operation } from './tally.js';

export const METRICS = { time: 'ms', memory: 'bytes' } as const;
export type Metric = keyof typeof METRICS;

export interface Difference extends Pick<Operation, 'kind' | 'name'> {
  /** Absent if it is new. */
  readonly before?: Operation;
  /** Absent if it was dropped. */
  readonly after?: Operation;
  readonly change: number;
}

/** Joins the operations of two profiles by name, with the largest change first. */
export function diff(
  before: Pick<Profile, 'operations'>,
  after: Pick<Profile, 'operations'>,
  metric: Metric,
): Difference[] {
  const [old, now] = [before, after].map(
    ({ operations }) => new Map(operations.map((operation) => [keyOf(operation), operation])),
  );
  const field = METRICS[metric];
  return [...new Map([...old, ...now])]
    .map(([key, { kind, name }]) => {
      const change = (now.get(key)?.[field] ?? 0) - (old.get(key)?.[field] ?? 0);
      return { kind, name, before: old.get(key), after: now.get(key), change };
    })
    .sort((a, b) => Math.abs(b.change) - Math.abs(a.change));
}
