import type { Range } from '@thalweg/plot';
import type { JSX } from 'preact';
import { type Points, shareOf } from '../plane.js';

export function extentOf(values: readonly number[]): Range {
  const finite = values.filter(Number.isFinite);
  return [Math.min(...finite), Math.max(...finite)];
}

/** Lines without axes, on one scale, that fill their box. */
export function Sparkline(props: { lines: readonly Points[]; label: string; yRange?: Range }): JSX.Element {
  const { lines, label, yRange = extentOf(lines.flatMap(({ y }) => Array.from(y))) } = props;
  const xRange = extentOf(lines.flatMap(({ x }) => Array.from(x)));
  const place = (range: Range, value: number): string => (100 * (shareOf(range, value) || 0)).toFixed(2);
  const pathOf = ({ x, y }: Points): string =>
    Array.from(x, (value, i) =>
      Number.isFinite(y[i]) ? `${place(xRange, value)},${place([yRange[1], yRange[0]], y[i])}` : '',
    ).join(' ');
  return (
    <svg class="sparkline" viewBox="0 0 100 100" preserveAspectRatio="none" role="img" aria-label={label}>
      {lines.map((line, i) => (
        <polyline key={i} points={pathOf(line)} />
      ))}
    </svg>
  );
}
