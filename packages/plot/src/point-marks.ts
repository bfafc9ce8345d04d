import { sum } from 'd3-array';
import type { Series } from './figure.js';
import { countNote, type Drawing, type Panel } from './frame.js';
import { type Attributes, element } from './markup.js';
import { type Style, seriesStyle } from './palette.js';
import { countNotFinite, finiteIndices, notFiniteNote } from './points.js';
import { type Point, thinCloud } from './thin.js';

const mostPoints = 4000;

function paint({ colour, dash }: Style): Attributes {
  return dash ? { fill: 'none', stroke: colour } : { fill: colour };
}

function visiblePoints(series: Series, panel: Panel): Point[] {
  return finiteIndices(series)
    .map((index) => ({ x: panel.x(series.x[index]), y: panel.y(series.y[index]) }))
    .filter(({ x, y }) => x >= 0 && x <= panel.width && y >= 0 && y <= panel.height);
}

/** The most points that one series may keep. What the small series leave unused goes to the large. */
function allowance(sizes: readonly number[]): number {
  let left = mostPoints;
  for (const [rank, size] of sizes.toSorted((a, b) => a - b).entries()) {
    const share = left / (sizes.length - rank);
    if (size > share) return share;
    left -= size;
  }
  return Infinity;
}

/** The more dots there are, the smaller and fainter. */
function drawCloud(points: readonly Point[], style: Style): string {
  const crowding = Math.min(1, Math.sqrt(points.length / mostPoints));
  const dots = points.map(({ x, y }) => element('circle', { cx: x, cy: y, r: 2.7 - 1.2 * crowding }));
  return element('g', { ...paint(style), 'fill-opacity': (0.9 - 0.4 * crowding).toFixed(2) }, dots.join(''));
}

/** A dot for each point. Later series lie on top. */
export function drawPoints(series: readonly Series[], panel: Panel, colours?: readonly string[]): Drawing {
  const visible = series.map((one) => visiblePoints(one, panel));
  const most = allowance(visible.map(({ length }) => length));
  const clouds = visible.map((points) =>
    points.length > most ? thinCloud(points, most / points.length) : points,
  );
  const [total, inside, drawn] = [series.map(({ x }) => x), visible, clouds].map((arrays) =>
    sum(arrays.map(({ length }) => length)),
  );
  const notFinite = countNotFinite(series);
  const groups = clouds.map((points, index) => drawCloud(points, seriesStyle(index, colours)));
  return {
    markup: groups.join(''),
    legend: series.map(({ label }, index) => ({
      label,
      swatch: element('circle', { cx: 12, r: 4, ...paint(seriesStyle(index, colours)) }),
    })),
    notes: [
      ...notFiniteNote(notFinite),
      ...countNote(total - notFinite - inside, 'Outside the axes'),
      ...countNote(inside - drawn, 'Left out to thin crowded areas'),
    ],
  };
}
