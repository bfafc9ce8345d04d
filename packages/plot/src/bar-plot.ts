import { ThalwegError } from '@thalweg/core';
import { requireNoOtherOptions } from '@thalweg/core/internal';
import { mapItems, requireNumbers, requireObject, requireText } from './check.js';
import { extentOf, padded } from './extent.js';
import type { Figure, Range } from './figure.js';
import { drawFigure, type Panel } from './frame.js';
import { element } from './markup.js';
import { seriesStyle } from './palette.js';
import { notFiniteNote } from './points.js';
import { shorten } from './text.js';

/** A value for each category of a bar plot. */
export interface BarSeries {
  readonly label: string;
  /** One for each category. */
  readonly values: ArrayLike<number>;
}

/** The options of {@link barPlot}. */
export interface BarPlotOptions {
  title: string;
  xLabel: string;
  /** From top to bottom. At most 20. */
  categories: readonly string[];
  series: readonly BarSeries[];
}

const mostCategories = 20;
const labelRoom = 170;
/** The share of a category's band that its bars fill. */
const filled = 0.72;

function valuesOf(series: BarSeries, name: string, count: number): number[] {
  requireObject('barPlot', name, series);
  const { label, values, ...rest } = series;
  requireNoOtherOptions(`barPlot, ${name}`, rest);
  requireText('barPlot', { [`${name}.label`]: label });
  requireNumbers('barPlot', `${name}.values`, values);
  if (values.length === count) return Array.from(values);
  throw new ThalwegError(
    `barPlot: ${name} needs a value for each of the ${count} categories, got ${values.length}.`,
  );
}

/** Horizontal bars from zero, with those of a category side by side. */
export function barPlot(options: BarPlotOptions): Figure {
  requireObject('barPlot', 'options', options);
  const { title, xLabel, categories, series, ...rest } = options;
  requireNoOtherOptions('barPlot', rest);
  requireText('barPlot', { title, xLabel });
  mapItems('barPlot', 'categories', categories, (label, name) => requireText('barPlot', { [name]: label }));
  const count = categories.length;
  if (count === 0 || count > mostCategories)
    throw new ThalwegError(
      `barPlot: expected 1 to ${mostCategories} categories, got ${count}. Show the largest.`,
    );
  const lengths = mapItems('barPlot', 'series', series, (one, name) => valuesOf(one, name, count));

  const [low, high] = padded(extentOf([[0], ...lengths]));
  const xRange: Range = [lengths.flat().some((x) => x < 0) ? low : 0, high];
  const yTicks = categories.map((label, i) => ({
    fraction: 1 - (i + 0.5) / count,
    label: shorten(label, labelRoom),
  }));
  const bars = (values: readonly number[], index: number, panel: Panel): string[] =>
    values.map((value, i) => {
      if (!Number.isFinite(value)) return '';
      const height = (filled * panel.height) / count / series.length;
      const y = ((i + (1 - filled) / 2) * panel.height) / count + index * height;
      const [x, end] = [panel.x(Math.min(0, value)), panel.x(Math.max(0, value))];
      return element('rect', { x, y, width: end - x, height, fill: seriesStyle(index).colour });
    });

  return drawFigure({ title, xLabel, yLabel: '', xRange, yRange: [0, count], yTicks }, (panel) => ({
    markup: lengths.flatMap((values, index) => bars(values, index, panel)).join(''),
    legend: series.map(({ label }, index) => ({
      label,
      swatch: element('path', { d: 'M4-5h13v10H4z', fill: seriesStyle(index).colour }),
    })),
    notes: notFiniteNote(lengths.flat().filter((value) => !Number.isFinite(value)).length),
  }));
}
