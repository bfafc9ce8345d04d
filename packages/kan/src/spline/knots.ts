// The knots of one input: G + 1 inner ones, and k more on each side. All are rounded to float32, as they are stored.
import type { SplineSettings } from './description.js';

function padded(inner: readonly number[], degree: number, step: number): number[] {
  const offsets = Array.from({ length: degree }, (_, j) => (j + 1) * step);
  const below = offsets.map((offset) => inner[0] - offset).reverse();
  return [...below, ...inner, ...offsets.map((offset) => inner[inner.length - 1] + offset)].map(Math.fround);
}

export function uniformKnots(
  [low, high]: readonly [number, number],
  { intervals, degree }: SplineSettings,
): number[] {
  const inner = Array.from({ length: intervals + 1 }, (_, j) => low + (j * (high - low)) / intervals);
  return padded(inner, degree, (high - low) / intervals);
}

/** A blend of the quantiles of `sorted` and of even steps across it. */
export function adaptedKnots(sorted: Float32Array, settings: SplineSettings): number[] {
  const { intervals, degree, gridUniformity, gridMargin } = settings;
  const [least, most] = [sorted[0], sorted[sorted.length - 1]];
  // Far from 0 a fixed margin would be rounded away, and a constant column would be left with no cell.
  const margin = Math.max(gridMargin, Math.max(-least, most) * intervals * 2 ** -23);
  const step = (most - least + 2 * margin) / intervals;
  const inner = Array.from({ length: intervals + 1 }, (_, j) => {
    const quantile = sorted[Math.floor((j * (sorted.length - 1)) / intervals)];
    return quantile + gridUniformity * (least - margin + j * step - quantile);
  });
  // One over the width of a far narrower cell would overflow, so its knots are tied.
  for (let j = 1; j <= intervals; j++) {
    if (inner[j] - inner[j - 1] < gridMargin * 2 ** -40) inner[j] = inner[j - 1];
  }
  // Cells are open above, and at degree 0 there is none beyond the last inner knot to hold the largest value.
  if (degree === 0 && Math.fround(inner[intervals]) <= most) inner[intervals] = most + margin;
  return padded(inner, degree, step);
}

/**
 * Divides the same range into `intervals` cells, as densely in each part as before. The outer knots stay, so if
 * `intervals` is a multiple of the old number, every old knot is a new one too.
 */
export function dividedKnots(knots: readonly number[], degree: number, intervals: number): number[] {
  const before = knots.length - 2 * degree - 1;
  const inner = Array.from({ length: intervals }, (_, j) => {
    const position = (j * before) / intervals;
    const cell = degree + Math.floor(position);
    return Math.fround(knots[cell] + (position % 1) * (knots[cell + 1] - knots[cell]));
  });
  return [...knots.slice(0, degree), ...inner, ...knots.slice(degree + before)];
}
