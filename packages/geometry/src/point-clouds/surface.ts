import { ThalwegError } from '@thalweg/core';
import { requireNoOtherOptions, requirePositiveCount } from '@thalweg/core/internal';
import { type Random, seededRandom } from '@thalweg/data/internal';
import { type Mesh, meshLimits, requireMesh } from './mesh.js';

/** The options of {@link samplePoints}. */
export interface SamplePointsOptions {
  /** Default 0. */
  seed?: number;
}

/** The running total of |AB × AC| over the triangles. */
function cumulativeAreas({ vertices: v, triangles }: Mesh): Float64Array {
  const totals = new Float64Array(triangles.length / 3);
  for (let i = 0, total = 0; i < totals.length; i++) {
    const [a, b, c] = [3 * triangles[3 * i], 3 * triangles[3 * i + 1], 3 * triangles[3 * i + 2]];
    const [px, py, pz] = [v[b] - v[a], v[b + 1] - v[a + 1], v[b + 2] - v[a + 2]];
    const [qx, qy, qz] = [v[c] - v[a], v[c + 1] - v[a + 1], v[c + 2] - v[a + 2]];
    total += Math.hypot(py * qz - pz * qy, pz * qx - px * qz, px * qy - py * qx);
    totals[i] = total;
  }
  return totals;
}

function firstAbove(totals: Float64Array, value: number): number {
  let [low, high] = [0, totals.length - 1];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (totals[middle] > value) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** A triangle by its area, and then A + √u (1 − w) AB + √u w AC, which is uniform within it. */
function onSurface(caller: string, mesh: Mesh, count: number, { uniform }: Random): Float64Array {
  const { vertices, triangles } = mesh;
  const totals = cumulativeAreas(mesh);
  const whole = totals[totals.length - 1];
  if (!(whole > 0 && whole < Infinity))
    throw new ThalwegError(
      `${caller}: the faces have an area of ${whole}, so no points can be drawn on them.`,
    );
  const points = new Float64Array(3 * count);
  for (let i = 0; i < count; i++) {
    const first = 3 * firstAbove(totals, uniform() * whole);
    const [a, b, c] = [3 * triangles[first], 3 * triangles[first + 1], 3 * triangles[first + 2]];
    const [reach, w] = [Math.sqrt(uniform()), uniform()];
    for (let k = 0; k < 3; k++) {
      const origin = vertices[a + k];
      points[3 * i + k] =
        origin + reach * ((1 - w) * (vertices[b + k] - origin) + w * (vertices[c + k] - origin));
    }
  }
  return points;
}

/** A shuffle that goes only as far as it must, and begins again once every vertex is taken. */
function amongVertices({ vertices }: Mesh, count: number, { uniform }: Random): Float64Array {
  const order = new Uint32Array(vertices.length / 3).map((_, i) => i);
  const points = new Float64Array(3 * count);
  for (let i = 0; i < count; i++) {
    const at = i % order.length;
    const other = at + Math.floor(uniform() * (order.length - at));
    [order[at], order[other]] = [order[other], order[at]];
    for (let k = 0; k < 3; k++) points[3 * i + k] = vertices[3 * order[at] + k];
  }
  return points;
}

/** {@link samplePoints}, with errors in the name of `caller`. */
export function drawPoints(caller: string, mesh: Mesh, count: number, seed: number): Float64Array {
  requireMesh(caller, mesh);
  requirePositiveCount(caller, { count });
  if (count > meshLimits.vertices)
    throw new ThalwegError(`${caller}: count can be at most ${meshLimits.vertices}, got ${count}.`);
  const random = seededRandom(caller, seed);
  return mesh.triangles.length > 0
    ? onSurface(caller, mesh, count, random)
    : amongVertices(mesh, count, random);
}

/**
 * x, y and z of `count` points that are independent and uniform by area. Of a mesh with no triangles it takes
 * vertices, and repeats none until it has taken all.
 */
export function samplePoints(mesh: Mesh, count: number, options: SamplePointsOptions = {}): Float64Array {
  const { seed = 0, ...rest } = options;
  requireNoOtherOptions('samplePoints', rest);
  return drawPoints('samplePoints', mesh, count, seed);
}
