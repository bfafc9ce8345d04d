import { ThalwegError } from '@thalweg/core';
import {
  requireBoolean,
  requireNonNegative,
  requireNoOtherOptions,
  requireOneOf,
  requirePositive,
  requirePositiveCount,
} from '@thalweg/core/internal';
import { type Random, seededRandom } from './random.js';
import { type Column, type Table, tableFromColumns } from './table.js';

/** The options of {@link toyData}. */
export interface ToyDataOptions {
  /** Default 2000. */
  rows?: number;
  /** Default 0. */
  seed?: number;
  /** The deviation of the Gaussian noise on each coordinate, after scaling. Each set has its own default. */
  noise?: number;
  /** Multiplies the shape's size. Default 1. */
  scale?: number;
  /** The Gaussians of `ringMixture`, the arms of `pinwheel`, or the cells or points on a side of `checkerboard` and `grid`. */
  parts?: number;
  /** Whether to add the column `label`, which names the part that a row came from. Default false. */
  labels?: boolean;
}

type Point = [x: number, y: number, part: number];

interface Shape {
  readonly noise: number;
  /** The default, if the shape has such a setting. */
  readonly parts?: number;
  draw(random: Random, parts: number): Point;
}

const TURN = 2 * Math.PI;
const MOST_ROWS = 10_000_000;

function pick(random: Random, count: number): number {
  return Math.floor(random.uniform() * count);
}

function polar(radius: number, angle: number, part = 0): Point {
  return [radius * Math.cos(angle), radius * Math.sin(angle), part];
}

function onRing(random: Random, radius: number, count: number): Point {
  const part = pick(random, count);
  return polar(radius, (TURN * part) / count, part);
}

const SHAPES = {
  ringMixture: { noise: 0.05, parts: 8, draw: (random, parts) => onRing(random, 1, parts) },
  eightGaussians: { noise: 0.02, draw: (random) => onRing(random, 2, 8) },
  twoMoons: {
    noise: 0.05,
    draw(random) {
      const [x, y, part] = polar(1, Math.PI * random.uniform(), pick(random, 2));
      return part === 0 ? [x, y, part] : [1 - x, 0.5 - y, part];
    },
  },
  swissRoll: {
    noise: 0.05,
    draw(random) {
      const angle = 1.5 * Math.PI * (1 + 2 * random.uniform());
      return polar(angle / 5, angle);
    },
  },
  circle: { noise: 0.05, draw: (random) => polar(1, TURN * random.uniform()) },
  pinwheel: {
    noise: 0.05,
    parts: 5,
    draw(random, parts) {
      const [arm, along] = [pick(random, parts), Math.sqrt(random.uniform())];
      return polar(2 * along, (TURN * arm) / parts + 5 * along + 0.1 * random.normal(), arm);
    },
  },
  checkerboard: {
    noise: 0,
    parts: 8,
    draw(random, side) {
      for (;;) {
        const [column, row] = [pick(random, side), pick(random, side)];
        if ((column + row) % 2 === 0) continue;
        const [x, y] = [column, row].map((cell) => cell + random.uniform() - side / 2);
        return [x, y, Math.floor((row * side + column) / 2)];
      }
    },
  },
  grid: {
    noise: 0.01,
    parts: 10,
    draw(random, side) {
      const [column, row] = [pick(random, side), pick(random, side)];
      return [(2 * column) / (side - 1) - 1, (2 * row) / (side - 1) - 1, row * side + column];
    },
  },
} as const satisfies Record<ToyDataName, Shape>;

/** A toy data set that {@link toyData} can draw. */
export type ToyDataName =
  | 'ringMixture'
  | 'eightGaussians'
  | 'twoMoons'
  | 'swissRoll'
  | 'circle'
  | 'pinwheel'
  | 'checkerboard'
  | 'grid';

/** Every {@link ToyDataName}. */
export const toyDataNames = Object.keys(SHAPES) as readonly ToyDataName[];

/** Independent draws of a shape in the plane, as the columns `x` and `y`. More rows extend the same sequence. */
export function toyData(name: ToyDataName, options: ToyDataOptions = {}): Table {
  requireOneOf(toyDataNames)('toyData', { name });
  const shape: Shape = SHAPES[name];
  const { rows = 2000, seed = 0, noise = shape.noise, scale = 1, parts, labels = false, ...rest } = options;
  requireNoOtherOptions('toyData', rest);
  requirePositiveCount('toyData', { rows });
  requireNonNegative('toyData', { noise });
  requirePositive('toyData', { scale });
  requireBoolean('toyData', { labels });
  if (rows > MOST_ROWS) throw new ThalwegError(`toyData: rows must be at most ${MOST_ROWS}, got ${rows}.`);
  if (parts !== undefined) {
    if (shape.parts === undefined)
      throw new ThalwegError(`toyData: ${name} has no option "parts". Leave it out.`);
    requirePositiveCount('toyData', { parts });
    if (parts < 2) throw new ThalwegError(`toyData: parts must be 2 or more, got ${parts}.`);
  }

  const random = seededRandom('toyData', seed);
  const [xs, ys] = [new Float64Array(rows), new Float64Array(rows)];
  const names: string[] = [];
  for (let row = 0; row < rows; row++) {
    const [x, y, part] = shape.draw(random, parts ?? shape.parts ?? 1);
    xs[row] = scale * x + noise * random.normal();
    ys[row] = scale * y + noise * random.normal();
    if (labels) names.push(`part ${part}`);
  }
  const columns: Column[] = [
    { name: 'x', type: 'number', values: xs },
    { name: 'y', type: 'number', values: ys },
  ];
  return tableFromColumns(
    labels ? [...columns, { name: 'label', type: 'category', values: names }] : columns,
  );
}
