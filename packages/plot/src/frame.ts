import { fractionOf } from './extent.js';
import type { Figure, Range } from './figure.js';
import { drawLegend, type LegendEntry } from './legend.js';
import { element, escapeText, pixels } from './markup.js';
import { schemeCss } from './palette.js';
import { fontSize, textElement, textWidth } from './text.js';
import { axisTicks, horizontalTicks, type Tick, widestLabel } from './ticks.js';

/** The rectangle within the axes. `x` and `y` map data to pixels from its top left corner. */
export interface Panel {
  readonly width: number;
  readonly height: number;
  x(value: number): number;
  y(value: number): number;
}

export interface Drawing {
  readonly markup: string;
  readonly legend: readonly LegendEntry[];
  /** What the reader should know was left out. */
  readonly notes: readonly string[];
}

export interface Frame {
  readonly title: string;
  readonly xLabel: string;
  readonly yLabel: string;
  readonly xRange: Range;
  readonly yRange: Range;
  /** In place of round values of `yRange`. */
  readonly yTicks?: readonly Tick[];
  /** Something to the right of the panel, drawn with the origin at the panel's top right corner. */
  readonly aside?: { readonly width: number; readonly markup: string };
}

export const panelHeight = 260;
const figureWidth = 520;
const margin = 12;
const innerWidth = figureWidth - 2 * margin;
const titleHeight = 32;
const noteHeight = 15;

/** A note that counts some points, or none if there are none. */
export function countNote(count: number, what: string): string[] {
  return count > 0 ? [`${what}: ${count.toLocaleString('en-US')}`] : [];
}

function drawAxes(frame: Frame, { width, height }: Panel, yTicks: readonly Tick[], left: number): string {
  const xTicks = horizontalTicks(frame.xRange, width);
  const grid = [
    ...xTicks.map(({ fraction }) => `M${pixels(fraction * width)} 0v${height + 4}`),
    ...yTicks.map(({ fraction }) => `M-4 ${pixels((1 - fraction) * height)}H${width}`),
  ];
  const xLabels = xTicks.flatMap(({ fraction, label }) => {
    const [x, reach] = [fraction * width, textWidth(label) / 2];
    const isCutOff = left + x - reach < 0 || left + x + reach > figureWidth;
    return isCutOff ? [] : textElement(label, { x, y: height + 18 });
  });
  const yLabels = yTicks.map(({ fraction, label }) =>
    textElement(label, { x: -7, y: (1 - fraction) * height + 4 }),
  );
  const names = [
    textElement(frame.xLabel, { x: width / 2, y: height + 37 }, width),
    textElement(frame.yLabel, { transform: 'rotate(-90)', x: -height / 2, y: margin + 9 - left }, height),
  ];
  return [
    element('path', { d: grid.join(''), fill: 'none', stroke: 'currentColor', opacity: '0.12' }),
    element('rect', { width, height, fill: 'none', stroke: 'currentColor', opacity: '0.4' }),
    element('g', { class: 'x-ticks', 'text-anchor': 'middle' }, xLabels.join('')),
    element('g', { class: 'y-ticks', 'text-anchor': 'end' }, yLabels.join('')),
    element('g', { 'text-anchor': 'middle' }, names.join('')),
  ].join('');
}

function moved(x: number, y: number, markup: string): string {
  return element('g', { transform: `translate(${x} ${y})` }, markup);
}

/** Puts a title, legend, axes and notes round what `draw` makes. There are no ids, so figures can share a page. */
export function drawFigure(frame: Frame, draw: (panel: Panel) => Drawing): Figure {
  const { title, xRange, yRange, aside } = frame;
  const yTicks = frame.yTicks ?? axisTicks(yRange, 6);
  const left = Math.ceil(margin + 26 + widestLabel(yTicks));
  const width = figureWidth - left - margin - Math.ceil(aside?.width ?? 8);
  const panel: Panel = {
    width,
    height: panelHeight,
    x: (value) => fractionOf(value, xRange) * width,
    y: (value) => (1 - fractionOf(value, yRange)) * panelHeight,
  };
  const { markup, legend: entries, notes } = draw(panel);
  const legend = drawLegend(entries, innerWidth);
  const top = titleHeight + legend.height + 8;
  const bottom = top + panelHeight + 42;
  const parts = [
    moved(margin, titleHeight, legend.markup),
    moved(left, top, drawAxes(frame, panel, yTicks, left)),
    element('svg', { class: 'marks', x: left, y: top, width, height: panelHeight }, markup),
    aside ? moved(left + width, top, aside.markup) : '',
  ];
  return drawDocument({ title, width: figureWidth, bottom, markup: parts.join(''), notes });
}

interface Sheet {
  readonly title: string;
  readonly width: number;
  /** Where the markup ends, and the notes begin. */
  readonly bottom: number;
  readonly markup: string;
  readonly notes: readonly string[];
}

/** The SVG document of any figure: its title, its markup and its notes. */
export function drawDocument({ title, width, bottom, markup, notes }: Sheet): Figure {
  const height = bottom + notes.length * noteHeight + 8;
  const room = width - 2 * margin;
  const content = [
    element('title', {}, escapeText(title)),
    element('style', {}, schemeCss('.thalweg-figure')),
    textElement(title, { x: margin, y: 22, 'font-weight': '600' }, room / 1.12, 14),
    markup,
    ...notes.map((note, index) =>
      textElement(note, { x: margin, y: bottom + (index + 1) * noteHeight, opacity: '0.75' }, room, 11),
    ),
  ];
  const attributes = {
    xmlns: 'http://www.w3.org/2000/svg',
    class: 'thalweg-figure',
    role: 'img',
    viewBox: `0 0 ${width} ${height}`,
    width,
    height,
    fill: 'currentColor',
    'font-family': 'system-ui, sans-serif',
    'font-size': fontSize,
  };
  return { svg: element('svg', attributes, content.join('')) };
}
