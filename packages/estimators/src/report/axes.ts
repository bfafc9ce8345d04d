import type { NumberColumn } from '@thalweg/data';
import type { Range } from '@thalweg/plot';
import { range } from '../numeric/rows.js';
import { sum } from '../numeric/statistics.js';

/** One column of the data, and of the model's samples. */
export interface Axis {
  readonly name: string;
  readonly real: Float64Array;
  readonly generated: Float64Array;
  /** What is drawn: all the data, unless a few values are so far out that they would squeeze the rest. */
  readonly range: Range;
}

const MOST_PAIRS = 4;
const PAIR_ROWS = 2000;
const PAIR_BINS = 6;

export function axisOf({ name, values: real }: NumberColumn, generated: Float64Array): Axis {
  const sorted = real.toSorted();
  const at = (share: number): number => sorted[Math.round(share * (sorted.length - 1))];
  const reach = at(0.98) - at(0.02) || at(1) - at(0);
  const [low, high] = [Math.max(at(0), at(0.02) - reach), Math.min(at(1), at(0.98) + reach)];
  const margin = 0.12 * (high - low) || 1;
  return { name, real, generated, range: [low - margin, high + margin] };
}

/** At most `most` values, evenly spread through the rows. */
export function thinned(values: Float64Array, most: number): Float64Array {
  const step = Math.max(1, values.length / most);
  return new Float64Array(Math.min(most, values.length)).map((_, i) => values[Math.floor(i * step)]);
}

/** The quantile bin of each value. */
function binned(values: Float64Array): Float64Array {
  const sorted = values.toSorted();
  const edges = range(PAIR_BINS - 1).map((i) => sorted[Math.floor(((i + 1) * sorted.length) / PAIR_BINS)]);
  return values.map((x) => edges.filter((edge) => x > edge).length);
}

function entropy(labels: Float64Array): number {
  const shares = new Float64Array(PAIR_BINS ** 2);
  for (const label of labels) shares[label] += 1 / labels.length;
  return -sum(shares.map((p) => p && p * Math.log(p)));
}

/** The pairs with the most mutual information, where a column counts for less each time that it is shown. */
export function informativePairs(axes: readonly Axis[]): [Axis, Axis][] {
  const bins = axes.map(({ real }) => binned(thinned(real, PAIR_ROWS)));
  const entropies = bins.map(entropy);
  const pairs = range(axes.length).flatMap((j) =>
    range(j).map((i) => {
      const joint = entropy(bins[i].map((bin, row) => bin * PAIR_BINS + bins[j][row]));
      return { i, j, information: entropies[i] + entropies[j] - joint };
    }),
  );
  const shown = axes.map(() => 0);
  const worth = ({ i, j, information }: (typeof pairs)[number]): number =>
    information / 2 ** (shown[i] + shown[j]);
  return range(Math.min(MOST_PAIRS, pairs.length)).map(() => {
    const [{ i, j }] = pairs.sort((a, b) => worth(b) - worth(a)).splice(0, 1);
    shown[i]++;
    shown[j]++;
    return [axes[i], axes[j]];
  });
}
