import { ThalwegError } from '@thalweg/core';

/** A surface of triangles, or with none a bare set of points. */
export interface Mesh {
  /** x, y and z of each vertex in turn. */
  readonly vertices: Float64Array;
  /** Three indices of vertices for each. */
  readonly triangles: Uint32Array;
}

/** The most that a mesh may hold. Past any of these, reading stops with an error. */
export const meshLimits = {
  bytes: 500_000_000,
  vertices: 20_000_000,
  triangles: 40_000_000,
  /** Of one face. */
  corners: 1024,
} as const;

/** Refuses anything but the finite x, y and z of one point or more. */
export function requirePoints(caller: string, name: string, points: ArrayLike<number>): void {
  if (typeof points !== 'object' || !(points?.length > 0) || points.length % 3 !== 0) {
    const got = typeof points?.length === 'number' ? `${points.length} values` : 'no array';
    throw new ThalwegError(
      `${caller}: ${name} must be x, y and z of each point in one flat array, got ${got}.`,
    );
  }
  for (let i = 0; i < points.length; i++) {
    if (Number.isFinite(points[i])) continue;
    throw new ThalwegError(
      `${caller}: ${name} must be finite numbers, got ${points[i]} in point ${Math.floor(i / 3)}.`,
    );
  }
}

export function requireMesh(caller: string, mesh: Mesh): void {
  requirePoints(caller, 'vertices', mesh?.vertices);
  const count = mesh.vertices.length / 3;
  const isVertex = (index: number): boolean => Number.isInteger(index) && index >= 0 && index < count;
  if (mesh.triangles?.length % 3 === 0 && mesh.triangles.every?.(isVertex)) return;
  throw new ThalwegError(
    `${caller}: triangles must be three indices each, from 0 to ${count - 1}, in one flat array.`,
  );
}
