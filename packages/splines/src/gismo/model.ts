import { ThalwegError } from '@thalweg/core';
import { show } from '../checks.js';
import type { Spline } from '../spline.js';

/** A `<Geometry>` of a G+Smo file. */
export interface GismoPatch {
  readonly spline: Spline;
  readonly id?: number;
  /** IgANet gives the patches of one geometry the same id, and tells them apart by this. */
  readonly index?: number;
  readonly label?: string;
}

/** One side of one patch. */
export interface PatchSide {
  /** A place in the file's `patches`. */
  readonly patch: number;
  /** 1 and 2 are the low and high ends of the first direction, 3 and 4 those of the second, and so on. */
  readonly side: number;
}

/** Two sides that meet. */
export interface PatchInterface {
  readonly first: PatchSide;
  readonly second: PatchSide;
  /** For each direction of the first patch, the direction of the second that it becomes. */
  readonly directions: readonly number[];
  /** For each direction of the first patch, whether that one runs the same way. */
  readonly aligned: readonly boolean[];
}

/** Sides of patches that lie on the outer boundary. */
export interface PatchBoundary {
  readonly name?: string;
  readonly sides: readonly PatchSide[];
}

/** How patches join into one domain. */
export interface MultiPatch {
  readonly id?: number;
  readonly label?: string;
  /** Places in the file's `patches`. */
  readonly patches: readonly number[];
  readonly interfaces: readonly PatchInterface[];
  readonly boundaries: readonly PatchBoundary[];
}

/** The contents of a G+Smo XML file. */
export interface GismoFile {
  readonly patches: readonly GismoPatch[];
  readonly multiPatches?: readonly MultiPatch[];
}

/** Holds the joins to patches, sides and directions that exist. Gives the number of directions. */
export function requireTopology(caller: string, multiPatch: MultiPatch, all: readonly GismoPatch[]): number {
  const refuse = (problem: string): never => {
    throw new ThalwegError(`${caller}: a MultiPatch ${problem}.`);
  };
  const { patches, interfaces, boundaries } = { ...multiPatch };
  if (![patches, interfaces, boundaries].every(Array.isArray) || patches.length === 0) {
    refuse('needs a list of one or more patches, and lists of interfaces and boundaries');
  }
  const [count, ...others] = patches.map(
    (patch) =>
      all[patch]?.spline.bases.length ?? refuse(`has the patch ${show(patch)}, which does not exist`),
  );
  if (others.some((other) => other !== count)) refuse('needs patches with the same number of directions');
  const members = new Set(patches);
  const sides = [
    ...interfaces.flatMap((join) => [join?.first, join?.second]),
    ...boundaries.flatMap((boundary) => boundary?.sides),
  ];
  for (const given of sides) {
    const { patch, side } = { ...given };
    if (!members.has(patch)) refuse(`has a side of the patch ${show(patch)}, which is not one of its own`);
    if (!Number.isInteger(side) || side < 1 || side > 2 * count) {
      refuse(`numbers its sides from 1 to ${2 * count}, got ${show(side)}`);
    }
  }
  for (const { directions, aligned } of interfaces) {
    const isMap = directions?.length === count && directions.every((_, i) => directions.includes(i));
    if (!isMap || aligned?.length !== count) {
      refuse(`has an interface that does not map and align each of the directions 0 to ${count - 1} once`);
    }
  }
  return count;
}
