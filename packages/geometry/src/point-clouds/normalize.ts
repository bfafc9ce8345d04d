import { requireNoOtherOptions, requireOneOf } from '@thalweg/core/internal';
import { requirePoints } from './mesh.js';

/** The options of {@link normalizePoints}. */
export interface NormalizeOptions {
  /** The unit ball, or the cube from −1 to 1. Either way the proportions are kept. Default `ball`. */
  within?: 'ball' | 'cube';
}

/** The given points are `center + scale · points`. */
export interface NormalizeResult {
  readonly points: Float32Array;
  readonly center: readonly [x: number, y: number, z: number];
  /** It is 1 if all the points coincide. */
  readonly scale: number;
}

const NAME = 'normalizePoints';

/**
 * Moves the middle of the bounding box to the origin, and scales the points to fit. It rounds to float32 only at the
 * end, so a small shape far from the origin, as in map coordinates, keeps its detail.
 */
export function normalizePoints(points: ArrayLike<number>, options: NormalizeOptions = {}): NormalizeResult {
  const { within = 'ball', ...rest } = options;
  requireNoOtherOptions(NAME, rest);
  requireOneOf(['ball', 'cube'])(NAME, { within });
  requirePoints(NAME, 'points', points);
  const middleOf = (axis: number): number => {
    let [low, high] = [Infinity, -Infinity];
    for (let i = axis; i < points.length; i += 3) {
      low = Math.min(low, points[i]);
      high = Math.max(high, points[i]);
    }
    return low / 2 + high / 2;
  };
  const center = [middleOf(0), middleOf(1), middleOf(2)] as const;
  const lengthOf = within === 'ball' ? Math.hypot : Math.max;
  const gap = (i: number): number => Math.abs(points[i] - center[i % 3]);
  let reach = 0;
  for (let i = 0; i < points.length; i += 3)
    reach = Math.max(reach, lengthOf(gap(i), gap(i + 1), gap(i + 2)));
  const scale = reach || 1;
  return {
    points: new Float32Array(points.length).map((_, i) => (points[i] - center[i % 3]) / scale),
    center,
    scale,
  };
}
