import { mean } from '@thalweg/core/internal';
import {
  densityPlot,
  histogramPlot,
  linePlot,
  type ReportSection,
  type Series,
  scatterPlot,
} from '@thalweg/plot';
import type { HistoryRow, Model } from '../model.js';
import { range, spread } from '../numeric/rows.js';
import { moments } from '../numeric/statistics.js';
import { type Axis, finite, SOURCES } from './axes.js';
import { CELLS, cellCentres, marginal } from './marginals.js';

export type Pair = readonly [Axis, Axis];

const MOST_DOTS = 1000;
const MOST_HISTOGRAMS = 12;

/** The rows to draw as dots: those with both values, and as many generated as real ones. */
export function dotRows([x, y]: Pair, source: 'real' | 'generated'): number[] {
  const real = range(x.real.length).filter((row) => !Number.isNaN(x.real[row] + y.real[row]));
  return spread(source === 'real' ? real : range(x.generated.length), Math.min(MOST_DOTS, real.length));
}

function dots(label: string, pair: Pair, source: 'real' | 'generated'): Series {
  const rows = dotRows(pair, source);
  const [x, y] = pair.map((axis) => rows.map((row) => axis[source][row]));
  return { label, x, y };
}

export function frame([x, y]: Pair) {
  return {
    title: `${y.name} against ${x.name}`,
    xLabel: x.name,
    yLabel: y.name,
    xRange: x.range,
    yRange: y.range,
  };
}

export function inRange({ range: [low, high] }: Axis, values: Float64Array): Float64Array {
  return values.filter((x) => x >= low && x <= high);
}

export function trainingSection(history: readonly HistoryRow[]): ReportSection {
  const steps = history.map(({ step }) => step);
  const losses = history.map(({ loss }) => loss);
  const reach = Math.ceil(history.length / 40);
  const smooth = losses.map((_, i) => mean(losses.slice(Math.max(0, i - reach), i + reach + 1)));
  const series = [
    { label: 'each step', x: steps, y: losses },
    { label: 'running mean', x: steps, y: smooth },
  ];
  const figures = [linePlot({ title: 'Training loss', xLabel: 'Step', yLabel: 'Loss', series })];
  const checks = history.filter((row) => 'validationGain' in row);
  if (checks.length === 0) return { heading: 'Loss', figures };
  const gain = { label: '', x: checks.map(({ step }) => step), y: checks.map((row) => row.validationGain) };
  return {
    heading: 'Loss',
    text: 'The loss is the energy of real rows less that of generated ones, and is not a likelihood. The gain is in log density, on rows that training did not see.',
    figures: [
      ...figures,
      linePlot({ title: 'Held-out gain', xLabel: 'Step', yLabel: 'Nats for each row', series: [gain] }),
    ],
  };
}

export async function densitySection(
  model: Model,
  axes: readonly Axis[],
  pairs: readonly Pair[],
): Promise<ReportSection> {
  const figures = [];
  for (const pair of pairs) {
    const grid = await marginal(model, pair);
    const values = range(CELLS).map((row) => grid.subarray(row * CELLS, (row + 1) * CELLS));
    figures.push(densityPlot({ ...frame(pair), values, points: dots('real', pair, 'real') }));
  }
  const shown = [...new Set([...(axes.length > MOST_HISTOGRAMS ? pairs.flat() : []), ...axes])].slice(
    0,
    MOST_HISTOGRAMS,
  );
  for (const axis of shown) {
    const curve = { label: 'model', x: cellCentres(axis), y: await marginal(model, [axis]) };
    const series = [{ label: 'real', values: inRange(axis, axis.real) }];
    figures.push(histogramPlot({ title: axis.name, xLabel: axis.name, series, curve }));
  }
  const clipped = shown.filter((axis) => inRange(axis, axis.real).length < finite(axis.real).length);
  const canScore = model.capabilities.includes('score');
  const notes = [
    "The model's density, with the real rows.",
    (model.columns.length > 1 || !canScore) &&
      `${canScore ? 'Where a figure leaves columns out, it' : 'It'} is smoothed from ${axes[0].generated.length} generated rows.`,
    shown.length < axes.length && `Histograms show ${shown.length} of the ${axes.length} columns.`,
    clipped.length > 0 &&
      `Far outliers lie beyond the axes of ${clipped.map(({ name }) => name).join(', ')}.`,
  ];
  return { heading: 'Learned density', text: notes.filter(Boolean).join(' '), figures };
}

export function comparisonSection(axes: readonly Axis[], pairs: readonly Pair[]): ReportSection {
  const figures = pairs.map((pair) =>
    scatterPlot({ ...frame(pair), series: SOURCES.map((source) => dots(source, pair, source)) }),
  );
  if (pairs.length === 0) {
    const [axis] = axes;
    const series = SOURCES.map((label) => ({ label, values: inRange(axis, axis[label]) }));
    figures.push(histogramPlot({ title: axis.name, xLabel: axis.name, series }));
  }
  const rows = axes.map((axis) => {
    const [real, generated] = SOURCES.map((source) => moments(finite(axis[source])));
    // A mean gets enough digits to show a hundredth of the deviation.
    const digits = 3 + Math.ceil(Math.log10(Math.abs(real.mean) / real.deviation || 1));
    const shown = (x: number, count: number): string =>
      String(Number(x.toPrecision(Math.max(3, Math.min(17, count)))));
    const means = [real, generated].map((one) => shown(one.mean, digits));
    return [axis.name, ...means, shown(real.deviation, 3), shown(generated.deviation, 3)];
  });
  const header = ['Column', 'Real mean', 'Generated mean', 'Real deviation', 'Generated deviation'];
  return { heading: 'Real and generated rows', figures, table: { header, rows } };
}

/** The loss of each phase of a run, under its title. */
export function phasesSection(history: readonly HistoryRow[], titles: readonly string[]): ReportSection {
  const figures = titles.flatMap((title, i) => {
    const rows = history.filter(({ phase }) => phase === i + 1);
    const series = Object.entries({ training: 'loss', validation: 'validationLoss' })
      .map(([label, name]) => ({ label, name, shown: rows.filter((row) => name in row) }))
      .filter(({ shown }) => shown.length > 0)
      .map(({ label, name, shown }) => ({
        label,
        x: shown.map(({ step }) => step),
        y: shown.map((row) => row[name]),
      }));
    return series.length > 0 ? [linePlot({ title, xLabel: 'Step', yLabel: 'Loss', series })] : [];
  });
  return { heading: 'Loss', figures };
}
