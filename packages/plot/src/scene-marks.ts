// The projection of points in space, and their marks in order of depth.
import { element, pixels } from './markup.js';

export interface Camera {
  readonly up: 'y' | 'z';
  /** In degrees. */
  readonly azimuth: number;
  readonly elevation: number;
}

/** To the right, up the page, and towards the eye. */
type Seen = readonly [right: number, up: number, near: number];

export interface Projected {
  readonly colour: string;
  readonly isPath: boolean;
  /** Nothing for a point that is not finite. */
  readonly points: readonly (Seen | undefined)[];
}

interface InSpace {
  readonly label: string;
  readonly points: ArrayLike<number>;
  readonly mark: 'dots' | 'path';
}

/** The marks of one slice of depth share a size and a shade, and are one element. */
const SLICES = 8;

function viewer({ up, azimuth, elevation }: Camera): (x: number, y: number, z: number) => Seen {
  const [turn, tilt] = [azimuth, elevation].map((degrees) => (degrees * Math.PI) / 180);
  return (x, y, z) => {
    const [away, height] = up === 'z' ? [y, z] : [-z, y];
    const right = x * Math.cos(turn) + away * Math.sin(turn);
    const near = x * Math.sin(turn) - away * Math.cos(turn);
    return [
      right,
      height * Math.cos(tilt) - near * Math.sin(tilt),
      near * Math.cos(tilt) + height * Math.sin(tilt),
    ];
  };
}

/** The series of one scene as the camera sees them, about the middle of their extent. */
export function project(
  series: readonly InSpace[],
  camera: Camera,
  colourOf: (label: string) => string,
): Projected[] {
  const view = viewer(camera);
  const seen = series.map(({ points }) =>
    Array.from({ length: points.length / 3 }, (_, i) => {
      const point = view(points[3 * i], points[3 * i + 1], points[3 * i + 2]);
      return point.every(Number.isFinite) ? point : undefined;
    }),
  );
  const finite = seen.flat().filter((point) => point !== undefined);
  const [x, y, z] = [0, 1, 2].map(
    (axis) =>
      finite.reduce((low, point) => Math.min(low, point[axis]), Infinity) / 2 +
      finite.reduce((high, point) => Math.max(high, point[axis]), -Infinity) / 2,
  );
  return series.map(({ label, mark }, i) => ({
    colour: colourOf(label),
    isPath: mark === 'path',
    points: seen[i].map((point) => point && [point[0] - x, point[1] - y, point[2] - z]),
  }));
}

/** How far any point is from the middle of its view, across the page or up it. */
export function reachOf(series: readonly Projected[]): number {
  let reach = 0;
  for (const { points } of series)
    for (const point of points) if (point) reach = Math.max(reach, Math.abs(point[0]), Math.abs(point[1]));
  return reach || 1;
}

/** A square view of `side` pixels about the origin. A dot is a stroke of no length with round ends. */
export function drawScene(series: readonly Projected[], reach: number, side: number): string {
  const all = series.flatMap(({ points }) => points.filter((point) => point !== undefined));
  const depth = all.reduce((most, point) => Math.max(most, Math.abs(point[2])), 0) || 1;
  const place = ([right, up]: Seen): string =>
    `${pixels((right / reach) * 0.46 * side)} ${pixels((-up / reach) * 0.46 * side)}`;
  const dot = Math.min(5, Math.max(1.3, (0.4 * side) / Math.sqrt(all.length)));
  const slices = Array.from({ length: SLICES }, () => series.map(() => ''));
  for (const [i, { points, isPath }] of series.entries()) {
    for (const [at, point] of points.entries()) {
      if (!point) continue;
      const next = isPath ? points[at + 1] : undefined;
      const near = point[2] / 2 + (next ?? point)[2] / 2;
      const slice = Math.min(SLICES - 1, Math.floor((SLICES * (near / depth + 1)) / 2));
      slices[slice][i] += `M${place(point)}${next ? `L${place(next)}` : 'h0'}`;
    }
  }
  const marks = slices.flatMap((paths, slice) => {
    const nearness = (slice + 0.5) / SLICES;
    return series.map(({ colour, isPath }, i) => {
      const width = (isPath ? Math.min(3, dot) : dot) * (0.7 + 0.6 * nearness);
      const opacity = (0.25 + 0.75 * nearness).toFixed(2);
      return paths[i] && element('path', { d: paths[i], stroke: colour, 'stroke-width': width, opacity });
    });
  });
  return element('g', { fill: 'none', 'stroke-linecap': 'round' }, marks.join(''));
}
