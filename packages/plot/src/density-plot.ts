import { ThalwegError } from '@thalweg/core';
import { requireNoOtherOptions } from '@thalweg/core/internal';
import { sum } from 'd3-array';
import { coveringSteps } from './bins.js';
import {
  mapItems,
  requireNumbers,
  requireObject,
  requireRange,
  requireSeries,
  requireText,
} from './check.js';
import { colourBar, drawContours } from './contour-marks.js';
import { extentOf } from './extent.js';
import type { Figure, Range, Series } from './figure.js';
import { countNote, drawFigure } from './frame.js';
import { overlayColours } from './palette.js';
import { drawPoints } from './point-marks.js';

/** The options of {@link densityPlot}. */
export interface DensityPlotOptions {
  title: string;
  xLabel: string;
  yLabel: string;
  /** The outer edges of the grid. */
  xRange: Range;
  /** The outer edges of the grid. */
  yRange: Range;
  /** Values at the centres of equal cells. Rows run from low y to high y, each from low x to high x. */
  values: readonly ArrayLike<number>[];
  /** One series or several, drawn as dots on top. */
  points?: Series | readonly Series[];
}

function requireGrid(values: readonly ArrayLike<number>[]): void {
  mapItems('densityPlot', 'values', values, (row, name) => {
    requireNumbers('densityPlot', name, row);
    if (row.length !== values[0].length) {
      throw new ThalwegError(
        `densityPlot: every row needs ${values[0].length} values like the first, but ${name} has ${row.length}. ` +
          'Use NaN for a gap.',
      );
    }
  });
  if (!values[0]?.length)
    throw new ThalwegError('densityPlot: values must hold at least one cell, got none.');
}

/** Filled contours of values on a grid, with a colour bar. The lowest band and cells that are not finite stay clear. */
export function densityPlot(options: DensityPlotOptions): Figure {
  requireObject('densityPlot', 'options', options);
  const { title, xLabel, yLabel, xRange, yRange, values, points = [], ...rest } = options;
  requireNoOtherOptions('densityPlot', rest);
  requireText('densityPlot', { title, xLabel, yLabel });
  requireRange('densityPlot', 'xRange', xRange);
  requireRange('densityPlot', 'yRange', yRange);
  requireGrid(values);
  const series: readonly Series[] = [points].flat();
  mapItems('densityPlot', 'points', series, (one, name) => requireSeries('densityPlot', name, one));

  const levels = coveringSteps(extentOf(values), 9);
  const blank = sum(values, (row) => Array.from(row).filter((value) => !Number.isFinite(value)).length);
  return drawFigure({ title, xLabel, yLabel, xRange, yRange, aside: colourBar(levels) }, (panel) => {
    const dots = drawPoints(series, panel, overlayColours);
    return {
      markup: drawContours(values, levels, panel) + dots.markup,
      legend: dots.legend,
      notes: [...countNote(blank, 'Cells left clear as NaN or infinite'), ...dots.notes],
    };
  });
}
