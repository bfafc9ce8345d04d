import type { Range } from './figure.js';

/** Below these, round tick values cannot be computed in float64. */
const leastRelativeSpan = 1e-12;
const leastSpan = 1e-300;

export function isResolvable([low, high]: Range): boolean {
  return high - low > Math.max(leastSpan, leastRelativeSpan * Math.max(-low, high));
}

export function clampFinite(value: number): number {
  return Math.max(-Number.MAX_VALUE, Math.min(Number.MAX_VALUE, value));
}

/** Half of high − low, which cannot overflow. */
export function halfSpan([low, high]: Range): number {
  return high / 2 - low / 2;
}

/** Where `value` lies: 0 at the low end, 1 at the high end. */
export function fractionOf(value: number, range: Range): number {
  return halfSpan([range[0], value]) / halfSpan(range);
}

/** From the least to the greatest finite value. A constant gets room on both sides, and no values give [0, 1]. */
export function extentOf(arrays: readonly ArrayLike<number>[]): Range {
  let low = Infinity;
  let high = -Infinity;
  for (const values of arrays) {
    for (let index = 0; index < values.length; index++) {
      if (!Number.isFinite(values[index])) continue;
      low = Math.min(low, values[index]);
      high = Math.max(high, values[index]);
    }
  }
  if (low > high) return [0, 1];
  if (isResolvable([low, high])) return [low, high];
  const room = Math.abs(low) / 10 > leastSpan ? Math.abs(low) / 10 : 1;
  return [clampFinite(low - room), clampFinite(high + room)];
}

/** `range` with a margin at each end, so that marks do not touch the frame. */
export function padded(range: Range): Range {
  const margin = 0.08 * halfSpan(range);
  return [clampFinite(range[0] - margin), clampFinite(range[1] + margin)];
}
