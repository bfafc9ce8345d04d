import type { Metrics } from '@thalweg/estimators';

export const count = (value: number): string => value.toLocaleString('en-US');

export const percent = (share: number): string => `${Math.round(100 * share)}%`;

/** With at most this many significant digits, or as a whole number. */
export function short(value: number, digits = 3): string {
  const size = Math.abs(value);
  const isPlain = size === 0 || (size >= 1e-4 && size < 1e15);
  if (!isPlain) return value.toExponential(digits - 1).replace('-', '−');
  return String(size >= 10 ** digits ? Math.round(value) : Number(value.toPrecision(digits))).replace(
    '-',
    '−',
  );
}

const METRIC_NAMES = { r2: 'R²', rmse: 'RMSE', accuracy: 'Accuracy', logLoss: 'Log loss' };

export function metricFacts(metrics: Metrics = {}): [string, string][] {
  return Object.entries(METRIC_NAMES)
    .filter(([name]) => name in metrics)
    .map(([name, label]) => [label, name === 'r2' ? metrics[name].toFixed(4) : short(metrics[name])]);
}
