import { contours } from 'd3-contour';
import { fractionOf } from './extent.js';
import type { Range } from './figure.js';
import { type Frame, type Panel, panelHeight } from './frame.js';
import { element, pixels } from './markup.js';
import { densityColour } from './palette.js';
import { textElement, textWidth } from './text.js';
import { tickLabels } from './ticks.js';

/** A finer grid is averaged down to this many cells a side, each of which is two or three pixels. */
const mostCells = 160;
/** Noise has contours round every cell, so a grid is also made coarser until they fit in this many characters. */
const longestMarkup = 200_000;

/** From clear for the lowest of `bands` to nearly solid for the highest, on any background. */
function bandOpacity(band: number, bands: number): number {
  return 0.95 * (band / (bands - 1)) ** 0.85;
}

interface Grid {
  readonly columns: number;
  readonly rows: number;
  readonly cells: number[];
}

/** The values as fractions of `range`, averaged over blocks. A block with no finite value is 0. */
function coarseGrid(values: readonly ArrayLike<number>[], range: Range, side: number): Grid {
  const rows = Math.min(side, values.length);
  const columns = Math.min(side, values[0].length);
  const sums = new Float64Array(rows * columns);
  const counts = new Float64Array(rows * columns);
  for (const [y, row] of values.entries()) {
    const start = Math.floor(((y + 0.5) * rows) / values.length) * columns;
    for (let x = 0; x < row.length; x++) {
      if (!Number.isFinite(row[x])) continue;
      const cell = start + Math.floor(((x + 0.5) * columns) / row.length);
      sums[cell] += fractionOf(row[x], range);
      counts[cell]++;
    }
  }
  return { columns, rows, cells: Array.from(sums, (total, cell) => total / Math.max(1, counts[cell])) };
}

/** `grid` with its outer cells repeated, so that contours reach the corners and close outside the panel. */
function bordered({ columns, rows, cells }: Grid): number[] {
  const inside = (index: number, count: number): number => Math.max(0, Math.min(count - 1, index - 1));
  const width = columns + 2;
  return Array.from(
    { length: width * (rows + 2) },
    (_, at) => cells[inside(Math.floor(at / width), rows) * columns + inside(at % width, columns)],
  );
}

/** One translucent layer over the region above each inner level. Stacked, they give each band its opacity. */
export function drawContours(
  values: readonly ArrayLike<number>[],
  levels: readonly number[],
  panel: Panel,
  side = mostCells,
): string {
  const bands = levels.length - 1;
  const range: Range = [levels[0], levels[bands]];
  const grid = coarseGrid(values, range, side);
  const cells = bordered(grid);
  const tracer = contours().size([grid.columns + 2, grid.rows + 2]);
  const position = ([x, y]: number[]): string =>
    `${pixels(((x - 1) / grid.columns) * panel.width)} ${pixels((1 - (y - 1) / grid.rows) * panel.height)}`;

  const layers = levels.slice(1, -1).map((level, below) => {
    const rings = tracer.contour(cells, fractionOf(level, range)).coordinates.flat();
    const d = rings.map((ring) => `M${ring.map(position).join(' ')}z`).join('');
    const opacity = 1 - (1 - bandOpacity(below + 1, bands)) / (1 - bandOpacity(below, bands));
    return d && element('path', { d, opacity: opacity.toFixed(3) });
  });
  const markup = element('g', { fill: densityColour, 'fill-rule': 'evenodd' }, layers.join(''));
  return markup.length > longestMarkup ? drawContours(values, levels, panel, side / 2) : markup;
}

/** `darkest` is the end of the scale that has the most colour. */
export function colourBar(levels: readonly number[], darkest: 'low' | 'high' = 'high'): Frame['aside'] {
  const [x, width] = [10, 12];
  const bands = levels.length - 1;
  const height = panelHeight / bands;
  const labels = tickLabels(levels);
  const swatches = levels.slice(1).map((_, band) => {
    const opacity = bandOpacity(darkest === 'high' ? band : bands - 1 - band, bands).toFixed(3);
    return element('rect', {
      x,
      y: panelHeight - (band + 1) * height,
      width,
      height,
      fill: densityColour,
      opacity,
    });
  });
  const border = element('rect', {
    x,
    width,
    height: panelHeight,
    fill: 'none',
    stroke: 'currentColor',
    opacity: '0.4',
  });
  const texts = labels.map((label, index) =>
    textElement(label, { x: x + width + 5, y: panelHeight - index * height + 4 }),
  );
  return {
    width: x + width + 5 + Math.max(...labels.map((label) => textWidth(label))),
    markup: [...swatches, border, ...texts].join(''),
  };
}
