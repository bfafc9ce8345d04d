import { element } from './markup.js';
import { shorten, textElement, textWidth } from './text.js';

export interface LegendEntry {
  readonly label: string;
  /** Markup for a sample of the mark, within 18 × 12 pixels, with the origin at the middle of its left edge. */
  readonly swatch: string;
}

const mostEntries = 18;
const rowHeight = 18;
const swatchWidth = 23;
const gap = 14;

/** Flows the entries into rows of `width` pixels, with the origin at the top left. */
export function drawLegend(
  entries: readonly LegendEntry[],
  width: number,
): { markup: string; height: number } {
  const named = entries.filter(({ label }) => label !== '');
  const shown = named.slice(0, mostEntries);
  if (named.length > mostEntries) shown.push({ label: `and ${named.length - mostEntries} more`, swatch: '' });
  const room = (shown.length > 3 ? (width - gap) / 2 : width) - swatchWidth;

  let x = 0;
  let row = 0;
  const drawn = shown.map(({ label, swatch }) => {
    const entryWidth = swatchWidth + textWidth(shorten(label, room));
    if (x > 0 && x + entryWidth > width) {
      x = 0;
      row++;
    }
    const transform = `translate(${Math.round(x)} ${(row + 0.5) * rowHeight})`;
    x += entryWidth + gap;
    return element('g', { transform }, swatch + textElement(label, { x: swatchWidth, y: 4 }, room));
  });
  return { markup: drawn.join(''), height: shown.length > 0 ? (row + 1) * rowHeight : 0 };
}
