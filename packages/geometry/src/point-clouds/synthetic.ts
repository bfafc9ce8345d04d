// Families of simple shapes, with z up. Each member has proportions of its own.
import { requireNoOtherOptions, requireOneOf } from '@thalweg/core/internal';
import { seededRandom } from '@thalweg/data/internal';
import type { Mesh } from './mesh.js';

type Vector = readonly [number, number, number];
/** A point of a profile: its distance from the z axis, and its height. */
type Ring = readonly [radius: number, z: number];
/** A uniform draw. */
type Between = (low: number, high: number) => number;

const SIDES = 32;

/** Turns a profile about the z axis in `sides` steps, stretches it, and moves it to `center`. */
function lathe(profile: readonly Ring[], stretch: Vector, center: Vector = [0, 0, 0], sides = SIDES): Mesh {
  const vertices = profile.flatMap(([radius, z]) =>
    Array.from({ length: sides }, (_, side) => {
      const angle = (2 * Math.PI * (side + 0.5)) / sides;
      const point = [radius * Math.cos(angle), radius * Math.sin(angle), z];
      return point.map((x, axis) => center[axis] + stretch[axis] * x);
    }).flat(),
  );
  const triangles = Array.from({ length: (profile.length - 1) * sides }, (_, here) => {
    const ring = Math.floor(here / sides);
    const next = ring * sides + ((here + 1) % sides);
    // A ring on the axis is a single point, so one triangle of each pair would have no area.
    return [
      ...(profile[ring][0] > 0 ? [here, next, next + sides] : []),
      ...(profile[ring + 1][0] > 0 ? [here, next + sides, here + sides] : []),
    ];
  });
  return { vertices: Float64Array.from(vertices), triangles: Uint32Array.from(triangles.flat()) };
}

const closed = (...wall: Ring[]): Ring[] => [[0, -1], ...wall, [0, 1]];
const arc = (count: number, at: (angle: number) => Ring): Ring[] =>
  Array.from({ length: count }, (_, i) => at((2 * Math.PI * i) / (SIDES - 2)));
const BALL = closed(...arc(SIDES / 2 - 1, (angle) => [Math.sin(angle), -Math.cos(angle)]).slice(1));

/** By its half sides. */
const box = (half: Vector, center?: Vector): Mesh =>
  lathe(closed([Math.SQRT2, -1], [Math.SQRT2, 1]), half, center, 4);

function joined(parts: readonly Mesh[]): Mesh {
  const [vertices, triangles]: number[][] = [[], []];
  for (const part of parts) {
    triangles.push(...part.triangles.map((index) => index + vertices.length / 3));
    vertices.push(...part.vertices);
  }
  return { vertices: Float64Array.from(vertices), triangles: Uint32Array.from(triangles) };
}

/** A top at z = 0, with a leg under each corner. */
function onLegs(x: number, y: number, height: number, leg: number): Mesh[] {
  const legs = [-1, 1].flatMap((i) =>
    [-1, 1].map((j) => box([leg, leg, height / 2], [i * (x - leg), j * (y - leg), -height / 2])),
  );
  return [box([x, y, 0.03]), ...legs];
}

const FAMILIES = {
  sphere: (between) => lathe(BALL, Array(3).fill(between(0.5, 1)) as [number, number, number]),
  ellipsoid: (between) => lathe(BALL, [between(0.3, 1), between(0.3, 1), between(0.3, 1)]),
  box: (between) => box([between(0.2, 1), between(0.2, 1), between(0.2, 1)]),
  cylinder: (between) => {
    const radius = between(0.2, 0.8);
    return lathe(closed([radius, -1], [radius, 1]), [1, 1, between(0.3, 1)]);
  },
  cone: (between) => lathe(closed([between(0.3, 1), -1]), [1, 1, between(0.3, 1)]),
  torus: (between) => {
    const tube = between(0.1, 0.35);
    const profile = arc(SIDES - 1, (angle) => [0.65 + tube * Math.cos(angle), tube * Math.sin(angle)]);
    return lathe(profile, [1, between(0.6, 1), 1]);
  },
  table: (between) =>
    joined(onLegs(between(0.5, 1), between(0.3, 0.8), between(0.4, 1), between(0.03, 0.08))),
  chair: (between) => {
    const [x, y, back] = [between(0.3, 0.6), between(0.3, 0.5), between(0.2, 0.5)];
    const seat = onLegs(x, y, between(0.3, 0.8), between(0.03, 0.06));
    return joined([...seat, box([x, 0.03, back], [0, y - 0.03, back])]);
  },
} satisfies Record<ShapeFamily, (between: Between) => Mesh>;

/** A family of shapes that {@link syntheticShape} can draw from. */
export type ShapeFamily = 'sphere' | 'ellipsoid' | 'box' | 'cylinder' | 'cone' | 'torus' | 'table' | 'chair';

/** Every {@link ShapeFamily}. */
export const shapeFamilies = Object.keys(FAMILIES) as readonly ShapeFamily[];

/** The options of {@link syntheticShape}. */
export interface SyntheticShapeOptions {
  /** It picks the member. Default 0. */
  seed?: number;
}

/** A member of a family of shapes, within the cube from −1 to 1. */
export function syntheticShape(family: ShapeFamily, options: SyntheticShapeOptions = {}): Mesh {
  const { seed = 0, ...rest } = options;
  requireNoOtherOptions('syntheticShape', rest);
  requireOneOf(shapeFamilies)('syntheticShape', { family });
  const { uniform } = seededRandom('syntheticShape', seed);
  return FAMILIES[family]((low, high) => low + (high - low) * uniform());
}
