// An explanation as lines of text.
import type { Curve, Explanation } from '@thalweg/estimators';
import { printable } from './terminal.js';

const LEVELS = '▁▂▃▄▅▆▇█';
const MOST_LABELS = 5;

function valueText(value: number | string, type: string): string {
  if (typeof value === 'string') return value;
  return type === 'date' ? new Date(value).toISOString().slice(0, 10) : String(Number(value.toPrecision(4)));
}

const swing = (y: readonly number[]): number => Math.max(...y) - Math.min(...y);

/** For classes, the curve is that of the one whose probability moves most. */
function curveText({ x, series }: Curve, type: string, target: Explanation['target']): string {
  const { label, y } = series.reduce((a, b) => (swing(b.y) > swing(a.y) ? b : a));
  const name = target.type === 'category' ? `P(${label})` : label;
  const mean = (value: number): string =>
    target.type === 'category' ? value.toFixed(2) : valueText(value, target.type);
  if (type === 'category') {
    const pairs = x.slice(0, MOST_LABELS).map((value, i) => `${mean(y[i])} for ${value}`);
    return `${name} is ${pairs.join(', ')}${x.length > MOST_LABELS ? ', …' : ''}`;
  }
  const low = Math.min(...y);
  const line = y
    .map((value) => LEVELS[Math.round(((LEVELS.length - 1) * (value - low)) / (swing(y) || 1))])
    .join('');
  const [first, last] = [x[0], x[x.length - 1]].map((value) => valueText(value, type));
  return `${line}  over ${first} to ${last}, ${name} spans ${mean(low)} to ${mean(Math.max(...y))}`;
}

export function explanationText({ columns, target }: Explanation): string {
  const rows = [
    ['column', 'attribution', 'mean prediction'],
    ...columns.map(({ name, type, attribution, curve }) =>
      [name, attribution.toFixed(3), curve ? curveText(curve, type, target) : ''].map(printable),
    ),
  ];
  const width = rows.reduce((most, [name]) => Math.max(most, name.length), 0);
  return rows
    .map(([name, share, curve]) => `${`${name.padEnd(width)}  ${share.padStart(11)}  ${curve}`.trimEnd()}\n`)
    .join('');
}
