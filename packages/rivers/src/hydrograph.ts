import { ThalwegError } from '@thalweg/core';
import { requireNoOtherOptions, requirePositive } from '@thalweg/core/internal';
import { type Figure, linePlot } from '@thalweg/plot';

/** The options of {@link hydrograph}. */
export interface HydrographOptions {
  title: string;
  /** The seconds between values. */
  interval: number;
  /** Discharge in m³/s, by label. NaN leaves a gap. */
  series: Readonly<Record<string, ArrayLike<number>>>;
}

const MOST_HOURS = 120;

/** Discharge against time, in hours or, for a long series, in days. */
export function hydrograph(options: HydrographOptions): Figure {
  const { title, interval, series, ...rest } = { ...options };
  requireNoOtherOptions('hydrograph', rest);
  requirePositive('hydrograph', { interval });
  const lines = Object.entries(series ?? {});
  if (lines.length === 0 || lines.some(([, values]) => typeof values?.length !== 'number'))
    throw new ThalwegError('hydrograph: series must hold arrays by label, such as { observed, routed }.');
  const hours = (Math.max(...lines.map(([, values]) => values.length)) * interval) / 3600;
  const [unit, seconds] = hours > MOST_HOURS ? ['days', 86_400] : ['hours', 3600];
  return linePlot({
    title,
    xLabel: `Time (${unit})`,
    yLabel: 'Discharge (m³/s)',
    series: lines.map(([label, y]) => ({
      label,
      x: Float64Array.from(y, (_, step) => ((step + 1) * interval) / seconds),
      y,
    })),
  });
}
