import { ThalwegError } from '@thalweg/core';
import { type Column, type Table, tableFromColumns } from '@thalweg/data';
import type { Metrics } from '@thalweg/estimators';
import { type Trial, valueText } from './space.js';

export interface Outcome {
  readonly trial: Trial;
  readonly status: 'finished' | 'diverged' | 'refused';
  /** On the held-out rows. Empty unless it finished. */
  readonly metrics: Metrics;
}

/** The metrics that rank, in the order of preference, with the sign that makes lower better. */
const SIGNS = new Map([
  ['logDensity', -1],
  ['logLoss', 1],
  ['rmse', 1],
  ['mae', 1],
  ['r2', -1],
  ['accuracy', -1],
  ['macroF1', -1],
  ['top5Accuracy', -1],
  ['auc', -1],
  ['bitsPerCharacter', 1],
  ['pseudoLogLikelihood', -1],
  ['maximumMeanDiscrepancy', 1],
  ['slicedWasserstein', 1],
  ['minimumMatchingDistance', 1],
  ['reconstructionChamfer', 1],
  ['coverage', -1],
  ['loss', 1],
  ['reconstructionRmse', 1],
  ['ramachandranOverlap', -1],
  ['bondViolations', 1],
  ['angleViolations', 1],
  ['clashes', 1],
  ['gain', -1],
]);

/** A metric of one column, such as `rmse.age`, ranks as its family does. */
function signOf(metric: string): number | undefined {
  return SIGNS.get(metric.split('.')[0]);
}

/** The metric to rank by, given those of a finished trial. */
export function chooseMetric(wanted: string | undefined, metrics: Metrics): string {
  const usable = Object.keys(metrics).filter(signOf);
  const metric = wanted ?? [...SIGNS.keys()].find((name) => usable.includes(name));
  if (metric !== undefined && usable.includes(metric)) return metric;
  throw new ThalwegError(
    `--metric must be one of ${usable.join(', ')}, got ${wanted ?? 'none'}. Run the sweep again with one: finished trials are kept.`,
  );
}

/** The best first. Ties keep their order, and trials that lack the metric come last. */
export function ranked(outcomes: readonly Outcome[], metric: string): Outcome[] {
  const sign = signOf(metric) ?? 1;
  const has = ({ metrics }: Outcome): boolean => Number.isFinite(metrics[metric]);
  const measured = outcomes.filter(has).sort((a, b) => sign * (a.metrics[metric] - b.metrics[metric]));
  return [...measured, ...outcomes.filter((outcome) => !has(outcome))];
}

function columnOf(name: string, values: readonly unknown[]): Column {
  return values.every((value) => typeof value === 'number')
    ? { name, type: 'number', values: Float64Array.from(values) }
    : { name, type: 'category', values: values.map(valueText) };
}

/** A row for each of the ranked outcomes: its rank, folder and status, its values, and its metrics. */
export function rankingTable(outcomes: readonly Outcome[], metric: string): Table {
  const names = new Set([metric, ...outcomes.flatMap(({ metrics }) => Object.keys(metrics))]);
  const column = (name: string, cell: (outcome: Outcome, row: number) => unknown): Column =>
    columnOf(name, outcomes.map(cell));
  return tableFromColumns([
    column('rank', ({ metrics }, row) => (Number.isFinite(metrics[metric]) ? row + 1 : Number.NaN)),
    column('trial', ({ trial }) => trial.name),
    column('status', ({ status }) => status),
    ...outcomes[0].trial.values.map(([key], j) => column(key, ({ trial }) => trial.values[j][1])),
    ...[...names].map((name) => column(name, ({ metrics }) => metrics[name] ?? Number.NaN)),
  ]);
}
