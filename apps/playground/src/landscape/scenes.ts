// The points that a landscape can be learned from.
import { type Table, toyData } from '@thalweg/data';
import { type Box, boxAround, type Points, pointsOf, toScale } from '../plane.js';

export interface Scene {
  readonly names: readonly string[];
  readonly points: Points;
  /** Those that are drawn on the map. */
  readonly shown: Points;
  readonly box: Box;
}

const MOST_SHOWN = 2000;
const NAMES = ['x', 'y'];

export const SHAPES = {
  pinwheel: { label: 'Pinwheel', options: { parts: 3, noise: 0.07 } },
  twoMoons: { label: 'Moons', options: { noise: 0.06 } },
  swissRoll: { label: 'Spiral', options: { noise: 0.1 } },
  ringMixture: { label: 'Islands', options: { noise: 0.09 } },
  checkerboard: { label: 'Checks', options: { parts: 4 } },
} as const;

export type ShapeName = keyof typeof SHAPES;

export function tableScene(table: Table, names: readonly string[]): Scene {
  const shown = pointsOf(table, names, MOST_SHOWN);
  return { names, points: pointsOf(table, names), shown, box: boxAround(shown) };
}

export function shapeScene(name: ShapeName): Scene {
  const scene = tableScene(toyData(name, { rows: 4000, ...SHAPES[name].options }), NAMES);
  return { ...scene, box: toScale(scene.box) };
}

export const SHEET: Box = { x: [-4, 4], y: [-3, 3] };

export function joinPoints(parts: readonly Points[]): Points {
  const [x, y] = (['x', 'y'] as const).map((axis) => parts.flatMap((part) => Array.from(part[axis])));
  return { x, y };
}

export function drawnScene(strokes: readonly Points[]): Scene {
  const points = joinPoints(strokes);
  return { names: NAMES, points, shown: points, box: SHEET };
}
