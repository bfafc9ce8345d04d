import type { Callback, Logger } from '@thalweg/train';
import type { HistoryRow } from '../model.js';
import type { Settings } from '../settings.js';

/** Unless `logFrequency` is set, a longer run logs every few steps. */
const MOST_ROWS = 2000;

export interface History extends Callback<readonly HistoryRow[]> {
  rows(): HistoryRow[];
}

/** Keeps the values of every few steps, of each validation and of the last step, and passes them to the loggers. */
export function recordHistory(
  { logFrequency }: Settings['training'],
  steps: number,
  loggers: readonly Logger[] = [],
): History {
  const every = logFrequency ?? Math.ceil(steps / MOST_ROWS);
  let rows: HistoryRow[] = [];
  return {
    name: 'history',
    onStep({ step, values, measures, isLast }) {
      if (!measures && !isLast && step % every !== 0) return;
      rows.push({ step, loss: values.loss, ...values });
      for (const logger of loggers) logger.log(step, { ...values });
    },
    rows: () => rows,
    snapshot: () => [...rows],
    restore(saved) {
      rows = [...saved];
    },
  };
}
