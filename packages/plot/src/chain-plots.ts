import { requireNoOtherOptions } from '@thalweg/core/internal';
import { range, sum } from 'd3-array';
import { mapItems, requireNumbers, requireObject, requireText } from './check.js';
import { extentOf, padded } from './extent.js';
import type { Figure, Series } from './figure.js';
import { type Drawing, drawFigure, type Panel } from './frame.js';
import { kernelDensity } from './kernel-density.js';
import { drawLine, lineEntry } from './line-marks.js';
import { element } from './markup.js';
import { seriesStyle } from './palette.js';
import { countNotFinite, notFiniteNote } from './points.js';

/** The options of {@link tracePlot}. */
export interface TracePlotOptions {
  title: string;
  yLabel: string;
  /** The draws of one coordinate, `[chains, draws]`. */
  chains: readonly ArrayLike<number>[];
}

/** The options of {@link chainDensityPlot}. */
export interface ChainDensityPlotOptions {
  title: string;
  xLabel: string;
  /** The draws of one coordinate, `[chains, draws]`. */
  chains: readonly ArrayLike<number>[];
}

function requireChains(caller: string, chains: readonly ArrayLike<number>[]): void {
  mapItems(caller, 'chains', chains, (chain, name) => requireNumbers(caller, name, chain));
}

/** Translucent, so that no chain hides the others. */
function drawChains(lines: readonly Series[], panel: Panel, width: number, notFinite: number): Drawing {
  const marks = lines.map((line, i) => drawLine(line, seriesStyle(i), panel, width));
  return {
    markup: element('g', { 'stroke-opacity': '0.7' }, marks.join('')),
    legend: lines.map(({ label }, i) => lineEntry(label, seriesStyle(i))),
    notes: notFiniteNote(notFinite),
  };
}

/** Each chain's draws, in order. Chains that mix lie over each other, without a trend. */
export function tracePlot(options: TracePlotOptions): Figure {
  requireObject('tracePlot', 'options', options);
  const { title, yLabel, chains, ...rest } = options;
  requireNoOtherOptions('tracePlot', rest);
  requireText('tracePlot', { title, yLabel });
  requireChains('tracePlot', chains);

  const lines = chains.map((y, i) => ({ label: `chain ${i}`, x: range(y.length), y }));
  const [xRange, yRange] = [extentOf(lines.map(({ x }) => x)), padded(extentOf(chains))];
  return drawFigure({ title, xLabel: 'Draw', yLabel, xRange, yRange }, (panel) =>
    drawChains(lines, panel, 0.7, countNotFinite(lines)),
  );
}

/** A kernel estimate of each chain's density. Chains that mix have the same curve. */
export function chainDensityPlot(options: ChainDensityPlotOptions): Figure {
  requireObject('chainDensityPlot', 'options', options);
  const { title, xLabel, chains, ...rest } = options;
  requireNoOtherOptions('chainDensityPlot', rest);
  requireText('chainDensityPlot', { title, xLabel });
  requireChains('chainDensityPlot', chains);

  const finite = chains.map((chain) => Array.from(chain).filter(Number.isFinite));
  const extent = extentOf(finite);
  const lines = finite.map((values, i) => ({ label: `chain ${i}`, ...kernelDensity(values, extent) }));
  const [, top] = padded(extentOf([[0], ...lines.map(({ y }) => y)]));
  const notFinite = sum(chains, ({ length }, i) => length - finite[i].length);
  return drawFigure({ title, xLabel, yLabel: 'Density', xRange: padded(extent), yRange: [0, top] }, (panel) =>
    drawChains(lines, panel, 1.8, notFinite),
  );
}
