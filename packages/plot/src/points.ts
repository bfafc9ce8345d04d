import type { Series } from './figure.js';
import { countNote } from './frame.js';

/** The indices at which both coordinates are finite. */
export function finiteIndices({ x, y }: Series): number[] {
  const indices: number[] = [];
  for (let index = 0; index < x.length; index++) {
    if (Number.isFinite(x[index]) && Number.isFinite(y[index])) indices.push(index);
  }
  return indices;
}

/** One coordinate of the points that can be drawn, for each series. */
export function finiteCoordinates(series: readonly Series[], axis: 'x' | 'y'): number[][] {
  return series.map((one) => finiteIndices(one).map((index) => one[axis][index]));
}

export function notFiniteNote(count: number): string[] {
  return countNote(count, 'Left out as NaN or infinite');
}

export function countNotFinite(series: readonly Series[]): number {
  return series.reduce((count, one) => count + one.x.length - finiteIndices(one).length, 0);
}
