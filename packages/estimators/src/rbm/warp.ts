// A smooth change of a column's scale that pulls its far values in, so that a Gaussian unit can stand for it.

import { isRecord } from '@thalweg/core/internal';
import { moments } from '../numeric/statistics.js';

/** x becomes r · asinh(z / r), with z = (x − centre) / scale. That is near z within ±r, and logarithmic beyond. */
export interface Warp {
  readonly centre: number;
  readonly scale: number;
}

const REACH = 2;
/** This share of the values at each end is pulled in before the centre and scale are measured. */
const OUTER_SHARE = 0.05;

/** There must be two different values. */
export function fitWarp(values: Float64Array): Warp {
  const sorted = values.toSorted();
  const outer = Math.floor(OUTER_SHARE * sorted.length);
  const [floor, ceiling] = [sorted[outer], sorted[sorted.length - 1 - outer]];
  // A column that seldom leaves one value has nothing between those.
  const { mean, deviation } = moments(
    floor < ceiling ? sorted.map((x) => Math.max(floor, Math.min(ceiling, x))) : sorted,
  );
  return { centre: mean, scale: deviation };
}

function reduced({ centre, scale }: Warp, x: number): number {
  return Math.max(-Number.MAX_VALUE, Math.min(Number.MAX_VALUE, (x - centre) / scale / REACH));
}

export function warped(warp: Warp, x: number): number {
  return REACH * Math.asinh(reduced(warp, x));
}

export function unwarped({ centre, scale }: Warp, cell: number): number {
  return centre + scale * REACH * Math.sinh(cell / REACH);
}

/** The logarithm of the slope of {@link warped}. */
export function logSlope(warp: Warp, x: number): number {
  return -Math.log(warp.scale) - Math.log(Math.hypot(1, reduced(warp, x)));
}

export function isWarp(value: unknown): value is Warp {
  return isRecord(value) && [value.centre, value.scale].every(Number.isFinite) && Number(value.scale) > 0;
}
