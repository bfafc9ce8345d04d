import type { Series } from './figure.js';
import type { Panel } from './frame.js';
import type { LegendEntry } from './legend.js';
import { element, pixels } from './markup.js';
import type { Style } from './palette.js';
import { finiteIndices } from './points.js';
import { thinLine } from './thin.js';

export function stroke(d: string, { colour, dash }: Style, width = 1.6): string {
  return element('path', {
    d,
    fill: 'none',
    stroke: colour,
    'stroke-width': width,
    'stroke-dasharray': dash,
    'stroke-linecap': 'round',
    'stroke-linejoin': 'round',
  });
}

export function lineEntry(label: string, style: Style): LegendEntry {
  return { label, swatch: stroke('M1 0h16', style, 2.4) };
}

/** A line through the points in order. It breaks where one is not finite, and a point between breaks is a dot. */
export function drawLine(series: Series, style: Style, panel: Panel, width?: number): string {
  const vertices = thinLine(
    finiteIndices(series).map((index, rank) => ({
      x: panel.x(series.x[index]),
      y: panel.y(series.y[index]),
      gapsBefore: index - rank,
    })),
  );
  let line = '';
  let dots = '';
  for (const [at, { x, y, gapsBefore }] of vertices.entries()) {
    const position = `${pixels(x)} ${pixels(y)}`;
    if (vertices[at - 1]?.gapsBefore === gapsBefore) line += `L${position}`;
    else if (vertices[at + 1]?.gapsBefore === gapsBefore) line += `M${position}`;
    else dots += `M${position}h0`;
  }
  return (line && stroke(line, style, width)) + (dots && stroke(dots, { colour: style.colour }, 4.5));
}
