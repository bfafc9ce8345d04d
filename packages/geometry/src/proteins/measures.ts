import * as tf from '@tensorflow/tfjs-core';
import { type Atoms, atomsOf, C, CA, column, N, O } from './atoms.js';
import {
  angleOf,
  combine,
  cross,
  dot,
  matrixOf,
  norm,
  pairDistances,
  pairMask,
  separations,
  type Vectors,
  withNeighbours,
} from './vectors.js';

/** A type, and not an interface, so that it counts as a record of tensors. */
export type Measured = {
  /** `[n, residues, k]`, and 0 where the mask is. */
  readonly values: tf.Tensor;
  /** 1 where all the atoms of a value are there. */
  readonly mask: tf.Tensor;
};

/** Atoms in a row, each counted from the N of one residue. */
type Path = readonly number[];

const [PREVIOUS, NEXT] = [-4, 4];

const BONDS: readonly Path[] = [
  [N, CA],
  [CA, C],
  [C, O],
  [C, NEXT + N],
];
const ANGLES: readonly Path[] = [
  [N, CA, C],
  [CA, C, O],
  [CA, C, NEXT + N],
  [O, C, NEXT + N],
  [C, NEXT + N, NEXT + CA],
];
const DIHEDRALS: readonly Path[] = [
  [PREVIOUS + C, N, CA, C],
  [N, CA, C, NEXT + N],
  [CA, C, NEXT + N, NEXT + CA],
];

/** Engh and Huber's values, in ångströms and radians, in the order of `bondLengths` and `bondAngles`. */
export const idealBackbone = Object.freeze({
  bondLengths: Object.freeze([1.458, 1.525, 1.231, 1.329]),
  bondAngles: Object.freeze([111.2, 120.8, 116.2, 123.0, 121.7].map((degrees) => (degrees * Math.PI) / 180)),
  /** From one CA to the next, across a trans peptide. */
  spacing: 3.8,
});

/** Two CAs that are not neighbours clash below this many ångströms. */
const CLASH_DISTANCE = 3.5;

/** Applies `formula` to the steps from each atom of a path to the next, for all paths and residues at once. */
function measure(atoms: Atoms, paths: readonly Path[], formula: (steps: Vectors[]) => tf.Tensor): Measured {
  const weights = (of: (path: Path, atom: number) => number): tf.Tensor =>
    matrixOf(12, paths.length, (row, j) => of(paths[j], row + PREVIOUS));
  const around = tf.unstack(atoms.positions, 3).map((part) => withNeighbours(part, 1));
  const steps = paths[0].slice(1).map((_, k) => {
    const difference = weights((path, atom) => Number(atom === path[k + 1]) - Number(atom === path[k]));
    return around.map((part) => combine(part, difference));
  });
  const members = weights((path, atom) => Number(path.includes(atom)));
  const mask = tf.cast(tf.equal(combine(withNeighbours(atoms.mask, 1), members), paths[0].length), 'float32');
  return { values: tf.mul(formula(steps), mask), mask };
}

export const lengthsOf = (atoms: Atoms): Measured => measure(atoms, BONDS, ([a]) => norm(a));

export const spacingsOf = (atoms: Atoms): Measured => measure(atoms, [[CA, NEXT + CA]], ([a]) => norm(a));

export const anglesOf = (atoms: Atoms): Measured =>
  measure(atoms, ANGLES, ([a, b]) => angleOf(norm(cross(a, b)), tf.neg(dot(a, b))));

export const dihedralsOf = (atoms: Atoms): Measured =>
  measure(atoms, DIHEDRALS, ([a, b, c]) =>
    angleOf(tf.mul(norm(b), dot(a, cross(b, c))), dot(cross(a, b), cross(b, c))),
  );

/** How far each two CAs are inside `distance`, as `[n, residues, residues]`, with the mask of the CAs. */
export function overlapsOf({ positions, mask }: Atoms, distance: number = CLASH_DISTANCE): Measured {
  const distances = pairDistances(tf.unstack(positions, 3).map((part) => column(part, CA)));
  const isApart = tf.cast(tf.greater(tf.abs(separations(mask.shape[1] as number)), 1), 'float32');
  const counted = tf.mul(pairMask(column(mask, CA)), isApart);
  return { values: tf.mul(tf.relu(tf.sub(distance, distances)), counted), mask: column(mask, CA) };
}

/** N–CA, CA–C, C–O and C–N⁺ in ångströms, where ⁺ is the next residue. The mask is of residues or of atoms. */
export function bondLengths(positions: tf.Tensor, mask?: tf.Tensor): Measured {
  return tf.tidy(() => lengthsOf(atomsOf('bondLengths', positions, mask)));
}

/** N–CA–C, CA–C–O, CA–C–N⁺, O–C–N⁺ and C–N⁺–CA⁺ in radians: atan2(|a × b|, −a · b) for steps a and b. */
export function bondAngles(positions: tf.Tensor, mask?: tf.Tensor): Measured {
  return tf.tidy(() => anglesOf(atomsOf('bondAngles', positions, mask)));
}

/**
 * φ (C⁻–N–CA–C), ψ (N–CA–C–N⁺) and ω (CA–C–N⁺–CA⁺) in radians, from −π to π, with IUPAC's sign:
 * atan2(|b| a · (b × c), (a × b) · (b × c)) for steps a, b and c.
 */
export function dihedrals(positions: tf.Tensor, mask?: tf.Tensor): Measured {
  return tf.tidy(() => dihedralsOf(atomsOf('dihedrals', positions, mask)));
}
