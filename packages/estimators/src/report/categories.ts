import { sum } from '@thalweg/core/internal';
import { barPlot, type Figure, histogramPlot, type ReportSection, scatterPlot } from '@thalweg/plot';
import { range } from '../numeric/rows.js';
import { type Axis, type Grouping, informativePairs, mostTelling, SOURCES } from './axes.js';
import { dotRows, frame, inRange, type Pair } from './sections.js';

const MOST_FIGURES = 12;
const MOST_BARS = 12;
const MOST_COLOURS = 6;

/** The real and generated shares of the commonest categories. */
function sharesFigure(grouping: Grouping): Figure {
  const { name, labels } = grouping;
  const shares = SOURCES.map((source) => {
    const counts = new Float64Array(labels.length);
    for (const level of grouping[source]) if (level >= 0) counts[level]++;
    const total = sum(counts) || 1;
    return counts.map((count) => (100 * count) / total);
  });
  const commonest = range(labels.length).sort((a, b) => shares[0][b] - shares[0][a]);
  const shown = labels.length > MOST_BARS ? commonest.slice(0, MOST_BARS) : range(labels.length);
  return barPlot({
    title: shown.length < labels.length ? `${name}: the ${shown.length} commonest of ${labels.length}` : name,
    xLabel: 'Share of rows, %',
    categories: shown.map((level) => labels[level]),
    series: SOURCES.map((label, i) => ({ label, values: shown.map((level) => shares[i][level]) })),
  });
}

/** Two groupings as one, whose categories are the combinations. */
function crossed([a, b]: readonly [Grouping, Grouping]): Grouping {
  const [real, generated] = SOURCES.map((source) =>
    a[source].map((level, row) => level * b.labels.length + b[source][row]),
  );
  const labels = a.labels.flatMap((first) => b.labels.map((second) => `${first}, ${second}`));
  return { name: `${a.name} and ${b.name}`, real, generated, labels };
}

/** Real and generated rows in a figure each, coloured by category. */
function colouredFigures(grouping: Grouping, shown: Pair | readonly [Axis]): Figure[] {
  return SOURCES.map((source) => {
    const title = `${source === 'real' ? 'Real' : 'Generated'} rows by ${grouping.name}`;
    if (shown.length === 1) {
      const [axis] = shown;
      const series = grouping.labels.map((label, level) => ({
        label,
        values: inRange(
          axis,
          axis[source].filter((_, row) => grouping[source][row] === level),
        ),
      }));
      return histogramPlot({ title, xLabel: axis.name, series });
    }
    const rows = dotRows(shown, source);
    const series = grouping.labels.map((label, level) => {
      const own = rows.filter((row) => grouping[source][row] === level);
      const [x, y] = shown.map((axis) => own.map((row) => axis[source][row]));
      return { label, x, y };
    });
    return scatterPlot({ ...frame(shown), title, series });
  });
}

/** How often each category comes, alone and with another column, in real and generated rows. */
export function categorySection(
  groupings: readonly Grouping[],
  axes: readonly Axis[],
  pairs: readonly Pair[],
): ReportSection {
  const shown = pairs[0] ?? (axes.length > 0 ? [axes[0]] : undefined);
  const colours =
    shown &&
    mostTelling(
      groupings.filter(({ labels }) => labels.length <= MOST_COLOURS),
      shown,
    );
  const links = informativePairs(groupings)
    .slice(0, axes.length > 0 ? 2 : undefined)
    .map(crossed);
  return {
    heading: 'Categories',
    ...(groupings.length > MOST_FIGURES && {
      text: `Shares are shown for ${MOST_FIGURES} of the ${groupings.length} columns.`,
    }),
    figures: [
      ...(colours ? colouredFigures(colours, shown) : []),
      ...[...groupings.slice(0, MOST_FIGURES), ...links].map(sharesFigure),
    ],
  };
}
