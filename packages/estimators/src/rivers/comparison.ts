// Scores and hydrographs of several simulations of one river, at its gauges.

import { ThalwegError } from '@thalweg/core';
import { mapValues, requireNoOtherOptions } from '@thalweg/core/internal';
import { type ReportSection, reportPage } from '@thalweg/plot';
import { type GaugeScores, gaugeScores, hydrograph, type ReachId, type RiverNetwork } from '@thalweg/rivers';
import { type Gauge, requireGauges } from './gauges.js';

/** Discharge `[reaches, steps]`, row after row, by a label such as `routed`. */
export type Simulations = Readonly<Record<string, Float32Array>>;

/** The median of each score over the gauges. */
export type MedianScores = Omit<GaugeScores, 'count'>;

/** The scores of each simulation at each gauge, and their medians. */
export interface GaugeComparison {
  /** For each simulation, over the gauges at which a score is defined. */
  readonly median: Readonly<Record<string, MedianScores>>;
  readonly gauges: readonly {
    readonly id: ReachId;
    readonly scores: Readonly<Record<string, GaugeScores>>;
  }[];
}

/** The options of {@link riverReport}. */
export interface RiverReportOptions {
  /** The seconds that a column lasts. */
  interval: number;
  /** Sets of gauges by heading. Without any, the report shows the largest outlets. */
  gauges?: Readonly<Record<string, readonly Gauge[]>>;
}

const SCORES = ['nse', 'kge', 'rmse', 'bias', 'percentBias'] as const;
const MOST_FIGURES = 6;

function median(values: number[]): number {
  const sorted = Float64Array.from(values.filter(Number.isFinite)).sort();
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

function stepCount(caller: string, { ids }: RiverNetwork, simulations: Simulations): number {
  const [steps, ...others] = Object.values(simulations).map((values) => values.length / ids.length);
  if (Number.isInteger(steps) && others.every((other) => other === steps)) return steps;
  throw new ThalwegError(
    `${caller}: expected simulations by label, each an array of ${ids.length} rows of one length.`,
  );
}

function rowsAt(simulations: Simulations, reach: number, steps: number): Record<string, Float32Array> {
  return mapValues(simulations, (values) => values.subarray(reach * steps, (reach + 1) * steps));
}

/** Scores each simulation at each gauge. */
export function compareAtGauges(
  network: RiverNetwork,
  simulations: Simulations,
  gauges: readonly Gauge[],
): GaugeComparison {
  const steps = stepCount('compareAtGauges', network, simulations);
  requireGauges('compareAtGauges', network, gauges, steps);
  const scored = gauges.map(({ id, observed }) => ({
    id,
    scores: mapValues(rowsAt(simulations, network.indexOf(id), steps), (row) => gaugeScores(row, observed)),
  }));
  const medians = Object.keys(simulations).map((label) => [
    label,
    Object.fromEntries(SCORES.map((name) => [name, median(scored.map(({ scores }) => scores[label][name]))])),
  ]);
  return { median: Object.fromEntries(medians), gauges: scored };
}

/** A self-contained page of scores and hydrographs. The gauges that are drawn span the first simulation's NSE. */
export function riverReport(
  network: RiverNetwork,
  simulations: Simulations,
  options: RiverReportOptions,
): string {
  const { interval, gauges: sets = {}, ...rest } = { ...options };
  requireNoOtherOptions('riverReport', rest);
  const steps = stepCount('riverReport', network, simulations);
  const [first] = Object.keys(simulations);

  const gaugeSection = ([heading, gauges]: [string, readonly Gauge[]]): ReportSection => {
    const comparison = compareAtGauges(network, simulations, gauges);
    const ranked = gauges
      .map((gauge, i) => ({ ...gauge, nse: comparison.gauges[i].scores[first].nse }))
      .filter(({ nse }) => Number.isFinite(nse))
      .sort((a, b) => b.nse - a.nse);
    const count = Math.min(MOST_FIGURES, ranked.length);
    const figures = Array.from({ length: count }, (_, i) => {
      const { id, observed, nse } = ranked[Math.round((i * (ranked.length - 1)) / Math.max(1, count - 1))];
      const series = { observed, ...rowsAt(simulations, network.indexOf(id), steps) };
      return hydrograph({ title: `Reach ${id}: NSE ${nse.toFixed(3)}`, interval, series });
    });
    const rows = Object.entries(comparison.median).map(([label, scores]) => [
      label,
      ...SCORES.map((name) => scores[name]),
    ]);
    return {
      heading,
      text: `${count} of ${gauges.length} gauges, from the best to the worst, and the median scores of all.`,
      figures,
      table: { header: ['', 'NSE', 'KGE', 'RMSE (m³/s)', 'Bias (m³/s)', 'Percent bias'], rows },
    };
  };
  const outletSection = (): ReportSection => {
    const volume = (reach: number): number =>
      rowsAt(simulations, reach, steps)[first].reduce((a, b) => a + b);
    const outlets = [...network.ids.keys()].filter((reach) => network.downstream[reach] < 0);
    const figures = outlets
      .map((reach) => [reach, volume(reach)])
      .sort((a, b) => b[1] - a[1])
      .slice(0, MOST_FIGURES)
      .map(([reach]) =>
        hydrograph({
          title: `Reach ${network.ids[reach]}`,
          interval,
          series: rowsAt(simulations, reach, steps),
        }),
      );
    return { heading: 'The largest outlets', figures };
  };
  return reportPage({
    title: 'River routing',
    facts: [
      ['Reaches', network.ids.length],
      ['Columns', steps],
      ['Seconds in each', interval],
    ],
    sections: Object.keys(sets).length > 0 ? Object.entries(sets).map(gaugeSection) : [outletSection()],
  });
}
