import { requireNoOtherOptions } from '@thalweg/core/internal';
import { mapItems, requireObject, requireSeries, requireText } from './check.js';
import { extentOf, padded } from './extent.js';
import type { Figure, Series } from './figure.js';
import { drawFigure } from './frame.js';
import { drawLine, lineEntry } from './line-marks.js';
import { seriesStyle } from './palette.js';
import { countNotFinite, finiteCoordinates, notFiniteNote } from './points.js';

/** The options of {@link linePlot}. */
export interface LinePlotOptions {
  title: string;
  xLabel: string;
  yLabel: string;
  series: readonly Series[];
}

/** Joins the points of each series in order. A point that is NaN or infinite leaves a gap. */
export function linePlot(options: LinePlotOptions): Figure {
  requireObject('linePlot', 'options', options);
  const { title, xLabel, yLabel, series, ...rest } = options;
  requireNoOtherOptions('linePlot', rest);
  requireText('linePlot', { title, xLabel, yLabel });
  mapItems('linePlot', 'series', series, (one, name) => requireSeries('linePlot', name, one));

  // Every x counts, so that a run that ends in NaN shows as a line that stops short.
  const xRange = padded(extentOf(series.map(({ x }) => x)));
  const yRange = padded(extentOf(finiteCoordinates(series, 'y')));
  return drawFigure({ title, xLabel, yLabel, xRange, yRange }, (panel) => ({
    markup: series.map((one, index) => drawLine(one, seriesStyle(index), panel)).join(''),
    legend: series.map(({ label }, index) => lineEntry(label, seriesStyle(index))),
    notes: notFiniteNote(countNotFinite(series)),
  }));
}
