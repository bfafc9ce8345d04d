import { requireNoOtherOptions } from '@thalweg/core/internal';
import { sum } from 'd3-array';
import { binDensities, sharedEdges } from './bins.js';
import { mapItems, requireNumbers, requireObject, requireSeries, requireText } from './check.js';
import { extentOf, padded } from './extent.js';
import type { Figure, Range, Series } from './figure.js';
import { drawFigure, type Panel } from './frame.js';
import { drawLine, lineEntry, stroke } from './line-marks.js';
import { element, pixels } from './markup.js';
import { type Style, seriesStyle } from './palette.js';
import { countNotFinite, finiteCoordinates, notFiniteNote } from './points.js';

/** The values of one histogram. */
export interface HistogramSeries {
  readonly label: string;
  readonly values: ArrayLike<number>;
}

/** The options of {@link histogramPlot}. */
export interface HistogramPlotOptions {
  title: string;
  xLabel: string;
  series: readonly HistogramSeries[];
  /** A density to draw over the bars. */
  curve?: Series;
}

const curveStyle: Style = { colour: 'currentColor' };

function finiteValues(series: HistogramSeries, name: string): number[] {
  requireObject('histogramPlot', name, series);
  const { label, values, ...rest } = series;
  requireNoOtherOptions(`histogramPlot, ${name}`, rest);
  requireText('histogramPlot', { [`${name}.label`]: label });
  requireNumbers('histogramPlot', `${name}.values`, values);
  return Array.from(values).filter(Number.isFinite);
}

function shaded(d: string, style: Style): string {
  return element('path', { d, fill: style.colour, opacity: '0.3' }) + stroke(d, style, 1.3);
}

function outline(edges: readonly number[], densities: readonly number[], panel: Panel): string {
  const steps = densities.map(
    (density, bin) => `V${pixels(panel.y(density))}H${pixels(panel.x(edges[bin + 1]))}`,
  );
  const base = pixels(panel.y(0));
  return `M${pixels(panel.x(edges[0]))} ${base}${steps.join('')}V${base}`;
}

/** Histograms on shared bins, each scaled to an area of 1 over its finite values. */
export function histogramPlot(options: HistogramPlotOptions): Figure {
  requireObject('histogramPlot', 'options', options);
  const { title, xLabel, series, curve, ...rest } = options;
  requireNoOtherOptions('histogramPlot', rest);
  requireText('histogramPlot', { title, xLabel });
  const samples = mapItems('histogramPlot', 'series', series, finiteValues);
  if (curve !== undefined) requireSeries('histogramPlot', 'curve', curve);
  const curves = curve ? [curve] : [];

  const edges = sharedEdges(samples);
  const densities = samples.map((values) => binDensities(values, edges));
  const binned = samples.some(({ length }) => length > 0) ? edges : [];
  const xRange = padded(extentOf([binned, ...finiteCoordinates(curves, 'x')]));
  const heights = [[0], ...densities, ...finiteCoordinates(curves, 'y')];
  const [low, high] = padded(extentOf(heights));
  const yRange: Range = [heights.some((ys) => ys.some((y) => y < 0)) ? low : 0, high];
  const notFinite = sum(series, ({ values }, index) => values.length - samples[index].length);

  return drawFigure({ title, xLabel, yLabel: 'Density', xRange, yRange }, (panel) => ({
    markup: [
      ...densities.map((bars, index) =>
        samples[index].length > 0 ? shaded(outline(edges, bars, panel), seriesStyle(index)) : '',
      ),
      ...curves.map((one) => drawLine(one, curveStyle, panel)),
    ].join(''),
    legend: [
      ...series.map(({ label }, index) => ({ label, swatch: shaded('M4-5h13v10H4z', seriesStyle(index)) })),
      ...curves.map(({ label }) => lineEntry(label, curveStyle)),
    ],
    notes: notFiniteNote(notFinite + countNotFinite(curves)),
  }));
}
