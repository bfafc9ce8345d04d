import { requireNoOtherOptions } from '@thalweg/core/internal';
import { mapItems, requireObject, requireRange, requireSeries, requireText } from './check.js';
import { extentOf, padded } from './extent.js';
import type { Figure, Range, Series } from './figure.js';
import { drawFigure } from './frame.js';
import { drawPoints } from './point-marks.js';
import { finiteCoordinates } from './points.js';

/** The options of {@link scatterPlot}. */
export interface ScatterPlotOptions {
  title: string;
  xLabel: string;
  yLabel: string;
  series: readonly Series[];
  /** Default: wide enough for every point. */
  xRange?: Range;
  /** Default: wide enough for every point. */
  yRange?: Range;
}

/** Draws each point as a dot. A note under the figure counts any that are left out. */
export function scatterPlot(options: ScatterPlotOptions): Figure {
  requireObject('scatterPlot', 'options', options);
  const { title, xLabel, yLabel, series, xRange, yRange, ...rest } = options;
  requireNoOtherOptions('scatterPlot', rest);
  requireText('scatterPlot', { title, xLabel, yLabel });
  mapItems('scatterPlot', 'series', series, (one, name) => requireSeries('scatterPlot', name, one));

  function rangeOf(axis: 'x' | 'y', given: Range | undefined): Range {
    if (given === undefined) return padded(extentOf(finiteCoordinates(series, axis)));
    requireRange('scatterPlot', `${axis}Range`, given);
    return given;
  }

  const frame = { title, xLabel, yLabel, xRange: rangeOf('x', xRange), yRange: rangeOf('y', yRange) };
  return drawFigure(frame, (panel) => drawPoints(series, panel));
}
