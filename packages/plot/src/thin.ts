import { greatest, least } from 'd3-array';

/** A position in pixels. */
export interface Point {
  readonly x: number;
  readonly y: number;
}

const mostVertices = 3000;
const goldenRatio = (Math.sqrt(5) - 1) / 2;
/** The side, in pixels, of the squares of which none is emptied by thinning. */
const squareSide = 20;

/** Of each run of points with the same key, the two ends and the extremes in x and y, in their order. */
function keepExtremes<P extends Point>(
  points: readonly P[],
  keyOf: (point: P, index: number) => number,
): P[] {
  const kept: P[] = [];
  let start = 0;
  for (let end = 1; end <= points.length; end++) {
    if (end < points.length && keyOf(points[end], end) === keyOf(points[start], start)) continue;
    const run = points.slice(start, end);
    const extremes = [least, greatest].flatMap((pick) => [
      pick(run, (p: P) => p.x),
      pick(run, (p: P) => p.y),
    ]);
    kept.push(...run.filter((point, at) => at === 0 || at === run.length - 1 || extremes.includes(point)));
    start = end;
  }
  return kept;
}

/** Thins a line by pixel column, which looks the same; if it doubles back too often for that, by stretches. */
export function thinLine<P extends Point>(points: readonly P[]): readonly P[] {
  if (points.length <= mostVertices) return points;
  const byColumn = keepExtremes(points, ({ x }) => Math.floor(x));
  if (byColumn.length <= mostVertices) return byColumn;
  const stretch = Math.ceil(byColumn.length / (mostVertices / 6));
  return keepExtremes(byColumn, (_, index) => Math.floor(index / stretch));
}

/**
 * About `share` of the points, plus one in each square that would be left empty, so that outliers show.
 * Multiples of the golden ratio choose them: a fixed stride could fall in step with the data.
 */
export function thinCloud(points: readonly Point[], share: number): Point[] {
  const squareOf = ({ x, y }: Point): string => `${Math.floor(x / squareSide)} ${Math.floor(y / squareSide)}`;
  const kept = points.filter((_, index) => (index * goldenRatio) % 1 < share);
  const occupied = new Set(kept.map(squareOf));
  for (const point of points) {
    const square = squareOf(point);
    if (!occupied.has(square)) kept.push(point);
    occupied.add(square);
  }
  return kept;
}
