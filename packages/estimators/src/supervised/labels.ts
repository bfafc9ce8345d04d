// Labels of categories and classes. A file with few rows may give a column of labels as numbers, or the reverse.
import type { Column } from '@thalweg/data';

export const GAP = -1;
export const UNKNOWN = -2;

/** The value of a row as text, or `null` for a gap. */
export function labelAt(column: Column, row: number): string | null {
  if (column.type === 'category') return column.values[row];
  const value = column.values[row];
  if (!Number.isFinite(value)) return null;
  return column.type === 'date' ? new Date(value).toISOString() : String(value);
}

/** How many rows have each label, the commonest first. */
export function countLabels(column: Column, rows: readonly number[]): [label: string, count: number][] {
  const counts = new Map<string, number>();
  for (const row of rows) {
    const label = labelAt(column, row);
    if (label !== null) counts.set(label, (counts.get(label) ?? 0) + 1);
  }
  return [...counts].sort(([a, m], [b, n]) => n - m || (a < b ? -1 : 1));
}

/** Each row's index among `labels`, `GAP` or `UNKNOWN`. The number 7 is the label "07", unless there is a "7". */
export function labelIndices(column: Column, labels: readonly string[]): Int32Array {
  const loose = (label: string): string => String(label.trim() && Number(label));
  const exact = new Map(labels.map((label, i) => [label, i]));
  const byNumber = new Map(labels.map((label, i) => [loose(label), i]));
  byNumber.delete('NaN');
  return new Int32Array(column.values.length).map((_, row) => {
    const label = labelAt(column, row);
    return label === null ? GAP : (exact.get(label) ?? byNumber.get(loose(label)) ?? UNKNOWN);
  });
}
