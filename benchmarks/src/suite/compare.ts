import type { Row } from './time.js';

type Timed = Pick<Row, 'workload' | 'contender' | 'scale' | 'mode' | 'medianMs' | 'quartilesMs'>;

export interface Change {
  readonly baselineMs: number;
  /** This run's median over the baseline's. */
  readonly ratio: number;
  readonly verdict: 'slower' | 'faster' | 'same';
}

/** What makes rows of two runs the same measurement. */
export function identityOf({ workload, contender, scale, mode }: Timed): string {
  return [workload, contender, scale, mode].join(' ');
}

/** A change counts if the medians differ by more than the tolerance, and the middle halves of the calls lie apart. */
export function compare(row: Timed, baseline: readonly Timed[], tolerance: number): Change | undefined {
  const old = baseline.find((other) => identityOf(other) === identityOf(row));
  if (!old) return undefined;
  const exceeds = (a: Timed, b: Timed): boolean =>
    a.medianMs > (1 + tolerance) * b.medianMs && a.quartilesMs[0] > b.quartilesMs[1];
  const verdict = exceeds(row, old) ? 'slower' : exceeds(old, row) ? 'faster' : 'same';
  return { baselineMs: old.medianMs, ratio: row.medianMs / old.medianMs, verdict };
}

/**
 * Processes differ more than the calls within one do. So rows that seem to have changed are timed once more, and of
 * the two, the one nearer to the baseline stands.
 */
export async function confirmed<Measured extends Timed>(
  time: () => Promise<Measured[]>,
  baseline: readonly Timed[],
  tolerance: number,
): Promise<(Measured & { change?: Change })[]> {
  const judged = async (): Promise<(Measured & { change?: Change })[]> =>
    (await time()).map((row) => ({ ...row, change: compare(row, baseline, tolerance) }));
  const first = await judged();
  if (first.every(({ change }) => (change?.verdict ?? 'same') === 'same')) return first;
  const second = await judged();
  return first.map((row, at) => {
    const [a, b] = [row.change, second[at].change];
    if (!a || !b || a.verdict === 'same') return row;
    const nearer = Math.abs(Math.log(b.ratio)) < Math.abs(Math.log(a.ratio)) ? second[at] : row;
    return a.verdict === b.verdict
      ? nearer
      : { ...nearer, change: { ...(nearer.change as Change), verdict: 'same' } };
  });
}
