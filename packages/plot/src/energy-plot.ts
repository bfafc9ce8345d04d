import { ThalwegError } from '@thalweg/core';
import { requireFinite, requireFunction, requireNoOtherOptions } from '@thalweg/core/internal';
import { quantile, range } from 'd3-array';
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
import { drawLine, lineEntry } from './line-marks.js';
import { overlayColours, seriesStyle } from './palette.js';
import { drawPoints } from './point-marks.js';
import { countNotFinite } from './points.js';

/** The options of {@link energyPlot}. */
export interface EnergyPlotOptions {
  title: string;
  xLabel: string;
  yLabel: string;
  xRange: Range;
  yRange: Range;
  /** The energy of each point. It is called once, with the whole grid. */
  energy: (points: [x: number, y: number][]) => ArrayLike<number>;
  /** The colours span the energies up to about this. Default the level that two thirds of the area lie below. */
  ceiling?: number;
  /** One series or several, such as samples, drawn as dots. */
  points?: Series | readonly Series[];
  /** One series or several, such as trajectories, drawn as lines. */
  paths?: Series | readonly Series[];
}

const side = 128;

function centres([low, high]: Range): number[] {
  return range(side).map((cell) => low * (1 - (cell + 0.5) / side) + high * ((cell + 0.5) / side));
}

/** Walls often rise without bound, and would leave the valleys in one band if the colours spanned them. */
function levelsOf(finite: readonly number[], ceiling: number | undefined): number[] {
  const [least, most] = extentOf([finite]);
  if (ceiling !== undefined && ceiling <= least)
    throw new ThalwegError(`energyPlot: ceiling must be above the least energy, ${least}, got ${ceiling}.`);
  const top = ceiling ?? quantile(finite, 2 / 3) ?? most;
  return coveringSteps(extentOf([[least, top > least ? top : most]]), 9);
}

/** Filled contours of an energy in the plane, darkest where it is lowest, under samples and trajectories. */
export function energyPlot(options: EnergyPlotOptions): Figure {
  requireObject('energyPlot', 'options', options);
  const {
    title,
    xLabel,
    yLabel,
    xRange,
    yRange,
    energy,
    ceiling,
    points = [],
    paths = [],
    ...rest
  } = options;
  requireNoOtherOptions('energyPlot', rest);
  requireText('energyPlot', { title, xLabel, yLabel });
  requireRange('energyPlot', 'xRange', xRange);
  requireRange('energyPlot', 'yRange', yRange);
  requireFunction('energyPlot', { energy });
  if (ceiling !== undefined) requireFinite('energyPlot', { ceiling });
  const [clouds, lines] = Object.entries({ points, paths }).map(([label, given]) => {
    const series: readonly Series[] = [given].flat();
    mapItems('energyPlot', label, series, (one, name) => requireSeries('energyPlot', name, one));
    return series;
  });

  const xs = centres(xRange);
  const values = energy(centres(yRange).flatMap((y) => xs.map((x): [number, number] => [x, y])));
  requireNumbers('energyPlot', 'energy(points)', values);
  if (values.length !== side ** 2) {
    throw new ThalwegError(
      `energyPlot: energy must give one number for each of the ${side ** 2} points, got ${values.length}.`,
    );
  }
  const finite = Array.from(values).filter(Number.isFinite);
  const levels = levelsOf(finite, ceiling);
  const depths = range(side).map((row) => range(side).map((column) => -values[row * side + column]));
  const depthLevels = levels.map((level) => -level).reverse();
  const styles = lines.map((_, i) => seriesStyle(clouds.length + i, overlayColours));

  return drawFigure({ title, xLabel, yLabel, xRange, yRange, aside: colourBar(levels, 'low') }, (panel) => {
    const dots = drawPoints(clouds, panel, overlayColours);
    const strokes = lines.map((line, i) => drawLine(line, styles[i], panel, 1.2));
    return {
      markup: drawContours(depths, depthLevels, panel) + dots.markup + strokes.join(''),
      legend: [...dots.legend, ...lines.map(({ label }, i) => lineEntry(label, styles[i]))],
      notes: [
        ...(finite.some((value) => value > levels[levels.length - 1])
          ? ['Energies above the scale are clear']
          : []),
        ...countNote(values.length - finite.length, 'Cells left clear as NaN or infinite'),
        ...dots.notes,
        ...countNote(countNotFinite(lines), 'Left out of paths as NaN or infinite'),
      ],
    };
  });
}
