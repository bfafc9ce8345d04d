import { ticks } from 'd3-array';
import { fractionOf } from './extent.js';
import type { Range } from './figure.js';
import { textWidth } from './text.js';

export interface Tick {
  /** 0 at the low end of the axis, 1 at the high end. */
  readonly fraction: number;
  readonly label: string;
}

/** About `count` multiples of 1, 2 or 5 times a power of ten, within `range`. */
export function roundValues([low, high]: Range, count: number): number[] {
  if (Number.isFinite(high - low)) return ticks(low, high, count);
  return ticks(low / 10, high / 10, count).map((value) => value * 10);
}

function exponentOf(value: number): number {
  return Number(value.toExponential(0).split('e')[1]);
}

/** Labels for evenly spaced round values, all in one notation, with just the digits that tell them apart. */
export function tickLabels(values: readonly number[]): string[] {
  const largest = Math.max(...values.map(Math.abs));
  const lastPlace = exponentOf(values.length > 1 ? values[1] - values[0] : largest);
  const isPlain = largest >= 1e-3 && (largest < 1e6 || (largest < 1e15 && lastPlace < 4));
  return values.map((value) => {
    if (isPlain) return value.toFixed(Math.max(0, -lastPlace)).replace('-', '−');
    if (value === 0) return '0';
    return value
      .toExponential(14)
      .replace(/\.?0*e\+?/, 'e')
      .replaceAll('-', '−');
  });
}

export function axisTicks(range: Range, count: number): Tick[] {
  const values = roundValues(range, count);
  return tickLabels(values).map((label, index) => ({ fraction: fractionOf(values[index], range), label }));
}

export function widestLabel(labelled: readonly Tick[]): number {
  return Math.max(0, ...labelled.map(({ label }) => textWidth(label)));
}

/** Ticks whose labels fit side by side along `length` pixels. */
export function horizontalTicks(range: Range, length: number): Tick[] {
  const all = axisTicks(range, 6);
  const spacing = (all[1].fraction - all[0].fraction) * length;
  const stride = Math.ceil((widestLabel(all) + 10) / spacing);
  const anchor = all.findIndex(({ label }) => Number(label) === 0);
  return all.filter((_, index) => (index - Math.max(0, anchor)) % stride === 0);
}
