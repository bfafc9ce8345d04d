import { sum } from '@thalweg/core/internal';
import type { Column, Table } from '@thalweg/data';
import type { Range } from '@thalweg/plot';
import { range } from '../numeric/rows.js';
import { bind, encodeRows } from '../table/coding.js';
import { columnOf } from '../table/columns.js';
import { DAY, fewValues, type Level, layoutOf, spell } from '../table/fields.js';

/** One column of the data, with NaN for a gap, and the same column of the model's samples. */
export interface Variable {
  readonly name: string;
  readonly real: Float64Array;
  readonly generated: Float64Array;
}

/** Numbers, or dates in years. */
export interface Axis extends Variable {
  /** What is drawn: all the data, unless a few values are so far out that they would squeeze the rest. */
  readonly range: Range;
  readonly isDate: boolean;
  /** What the generated values were rounded to, or 0. */
  readonly step: number;
}

/** Categories, or a few numbers. The values are indices of the labels. */
export interface Grouping extends Variable {
  readonly labels: readonly string[];
}

export const SOURCES = ['real', 'generated'] as const;

const MOST_PAIRS = 4;
const PAIR_ROWS = 2000;
const PAIR_BINS = 6;
const YEAR = 365.2425 * DAY;

export function finite(values: Float64Array): Float64Array {
  return values.filter(Number.isFinite);
}

function axisOf(
  name: string,
  isDate: boolean,
  ...sources: [real: Float64Array, generated: Float64Array]
): Axis {
  const unit = isDate ? DAY : 1;
  const isWhole = sources[1].every((x) => Number.isInteger(x / unit));
  const [real, generated] = isDate
    ? sources.map((values) => values.map((time) => 1970 + time / YEAR))
    : sources;
  const sorted = finite(real.some(Number.isFinite) ? real : generated).sort();
  const at = (share: number): number => sorted[Math.round(share * (sorted.length - 1))];
  const reach = at(0.98) - at(0.02) || at(1) - at(0);
  const [low, high] = [Math.max(at(0), at(0.02) - reach), Math.min(at(1), at(0.98) + reach)];
  const margin = 0.12 * (high - low) || 1;
  const step = isWhole ? unit / (isDate ? YEAR : 1) : 0;
  return {
    name: isDate ? `${name} (year)` : name,
    real,
    generated,
    range: [low - margin, high + margin],
    isDate,
    step,
  };
}

function levelsOf(column: Column): Level[] | undefined {
  if (column.type !== 'category') return fewValues(column.values);
  return [...new Set(column.values as string[])].sort();
}

/** The columns of a model's samples that vary, each beside its column in the real table. */
export function variablesOf(real: Table, generated: Table): { axes: Axis[]; groupings: Grouping[] } {
  const axes: Axis[] = [];
  const groupings: Grouping[] = [];
  for (const column of generated.columns) {
    const { name, type } = column;
    const levels = levelsOf(column);
    if (levels?.length === 1) continue;
    const layout = layoutOf([
      levels
        ? { name, type, levels }
        : { name, type: type as 'number' | 'date', mean: 0, scale: 1, step: 0, isCount: false },
    ]);
    const [ours, theirs] = [real, generated].map((table) => {
      const bindings = bind('report', layout, table);
      if (levels) return columnOf(encodeRows(layout, bindings, range(table.rowCount)), 0);
      return Float64Array.from<Level | null>(bindings[0].column.values, (x) =>
        Number.isFinite(x) ? Number(x) : Number.NaN,
      );
    });
    if (levels) {
      const labels = levels.map((level) => (type === 'category' ? String(level) : spell(type, level)));
      groupings.push({ name, real: ours, generated: theirs, labels });
    } else axes.push(axisOf(name, type === 'date', ours, theirs));
  }
  return { axes, groupings };
}

/** The bin of each of some real rows: its category, or its quantile. */
function binned(variable: Axis | Grouping): Float64Array {
  const step = Math.max(1, variable.real.length / PAIR_ROWS);
  const values = new Float64Array(Math.min(PAIR_ROWS, variable.real.length)).map(
    (_, i) => variable.real[Math.floor(i * step)],
  );
  if ('labels' in variable) return values;
  const sorted = finite(values).sort();
  const edges = range(PAIR_BINS - 1).map((i) => sorted[Math.floor(((i + 1) * sorted.length) / PAIR_BINS)]);
  return values.map((x) => (Number.isNaN(x) ? x : edges.filter((edge) => x > edge).length));
}

function entropy(labels: readonly number[]): number {
  const counts = new Map<number, number>();
  for (const label of labels) counts.set(label, (counts.get(label) ?? 0) + 1);
  return -sum([...counts.values()].map((count) => (count / labels.length) * Math.log(count / labels.length)));
}

/** The mutual information of two columns of bins, over the rows that have both. */
function information(a: Float64Array, b: Float64Array): number {
  const rows = range(a.length).filter((row) => !Number.isNaN(a[row] + b[row]));
  const of = (label: (row: number) => number): number => entropy(rows.map(label));
  return of((row) => a[row]) + of((row) => b[row]) - of((row) => a[row] * 2 ** 16 + b[row]);
}

/** The pairs with the most mutual information, where a column counts for less each time that it is shown. */
export function informativePairs<V extends Axis | Grouping>(variables: readonly V[]): [V, V][] {
  const bins = variables.map(binned);
  const pairs = range(variables.length).flatMap((j) =>
    range(j).map((i) => ({ i, j, shared: information(bins[i], bins[j]) })),
  );
  const shown = variables.map(() => 0);
  const worth = ({ i, j, shared }: (typeof pairs)[number]): number => shared / 2 ** (shown[i] + shown[j]);
  return range(Math.min(MOST_PAIRS, pairs.length)).map(() => {
    const [{ i, j }] = pairs.sort((a, b) => worth(b) - worth(a)).splice(0, 1);
    shown[i]++;
    shown[j]++;
    return [variables[i], variables[j]];
  });
}

/** The grouping that tells the most about some axes. */
export function mostTelling(groupings: readonly Grouping[], axes: readonly Axis[]): Grouping | undefined {
  const bins = axes.map(binned);
  const worths = groupings.map(binned).map((own) => sum(bins.map((other) => information(own, other))));
  return groupings[worths.indexOf(Math.max(...worths))];
}
