// What each residue sees of a noisy chain, in its own right-handed frame. The numbers stay the same when the chain is
// turned, and change when it is mirrored, so a network on them needs no augmentation and tells left from right.
import * as tf from '@tensorflow/tfjs-core';
import { CA, column } from './atoms.js';
import { BOND_UNIT, bondMask, walk } from './bonds.js';
import { idealBackbone } from './measures.js';
import {
  combine,
  cross,
  dot,
  matrixOf,
  norm,
  pairDistances,
  pairMask,
  separations,
  unit,
  type Vectors,
  withNeighbours,
} from './vectors.js';

/** A residue sees the bonds of this many on each side. */
const REACH = 2;
const WINDOW = 4 * (2 * REACH + 1);

/** It sees the rest in shells at these distances between CAs, in ångströms. */
export const SHELLS = [3, 6, 9];
const SHELL_WIDTH = 3;

/** For each bond, the one before it and the one after it, counted from the residue's first. C→O has the next C→N. */
const [BEFORE, AFTER] = [
  [-2, 0, 1, 2],
  [1, 2, 4, 4],
];

const [N_CA, CA_C, C_O, C_N] = idealBackbone.bondLengths;
const [N_CA_C, CA_C_O, CA_C_N, O_C_N, C_N_CA] = idealBackbone.bondAngles.map(Math.cos);
const LENGTHS = [C_N, N_CA, CA_C, C_O].map((length) => length / BOND_UNIT);
const COSINES_BEFORE = [-CA_C_N, -C_N_CA, -N_CA_C, -CA_C_O];
const COSINES_AFTER = [-C_N_CA, -N_CA_C, -CA_C_N, O_C_N];

/** About the spread of real lengths and cosines. */
const NATURAL_SPREAD = 0.03;
const TIME_FREQUENCIES = [1, 2, 4].map((k) => k * Math.PI);
const DIRECTIONS = 8;

export const VIEW_INPUTS = 3 * WINDOW + 7 * 4 + 4 * SHELLS.length + 2 * TIME_FREQUENCIES.length + 2;
export const VIEW_OUTPUTS = 4 * DIRECTIONS;

export interface View {
  /** `[n, residues, VIEW_INPUTS]`. */
  readonly features: tf.Tensor;
  /** For each shell, how far residue j is in that of residue i: `[n, residues, residues]`. */
  readonly shells: readonly tf.Tensor[];
  /** Turns `[n, residues, VIEW_OUTPUTS]` into a vector for each bond, which turns with the chain. */
  vectorsOf(weights: tf.Tensor): tf.Tensor;
}

/** Along CA→C, towards N, and normal to both. */
function frameOf(directions: Vectors): Vectors[] {
  const [toCa, toC] = [1, 2].map((bond) => directions.map((part) => tf.expandDims(column(part, bond), 2)));
  const normal = unit(cross(toCa, toC));
  return [toC, cross(normal, toC), normal];
}

/** How much of the chain is in each shell, and to which side. */
function surroundingsOf(bonds: Vectors, residues: tf.Tensor) {
  const centres = walk(bonds, residues).map((part) => column(part, CA));
  const distances = pairDistances(centres);
  const isFar = tf.cast(tf.greater(tf.abs(separations(residues.shape[1] as number)), REACH), 'float32');
  const counted = tf.mul(pairMask(residues), isFar);
  const shells = SHELLS.map((radius) =>
    tf.mul(tf.relu(tf.sub(1, tf.abs(tf.div(tf.sub(distances, radius), SHELL_WIDTH)))), counted),
  );
  const totals = (of: (shell: tf.Tensor, k: number) => tf.Tensor): tf.Tensor =>
    tf.stack(
      shells.map((shell, k) => tf.sum(of(shell, k), 2)),
      2,
    );
  const counts = totals((shell) => shell);
  const scale = tf.rsqrt(tf.add(counts, 1));
  const sides = centres.map((part) => {
    const offsets = tf.sub(tf.expandDims(part, 1), tf.expandDims(part, 2));
    return tf.mul(
      totals((shell, k) => tf.mul(shell, tf.div(offsets, SHELLS[k]))),
      scale,
    );
  });
  return { shells, crowding: tf.log1p(counts), sides };
}

/** `signal` and `noise` are the factors α and σ of the path at each row's `time`. */
export function viewOf(
  noisy: tf.Tensor,
  residues: tf.Tensor,
  path: Readonly<Record<'time' | 'signal' | 'noise', tf.Tensor>>,
): View {
  const [time, signal, noise] = [path.time, path.signal, path.noise].map((x) => tf.reshape(x, [-1, 1, 1]));
  const mask = bondMask(residues);
  const bonds = tf.unstack(noisy, 3).map((part) => tf.mul(part, mask));
  const own = unit(bonds);
  const [before, after] = [BEFORE, AFTER].map((places) => {
    const pick = matrixOf(12, 4, (row, bond) => Number(row === 4 + places[bond]));
    return own.map((part) => combine(withNeighbours(part, 1), pick));
  });
  const frame = frameOf(own);
  const { shells, crowding, sides } = surroundingsOf(bonds, residues);

  // Errors are measured against the noise, so that they stay visible as both vanish.
  const spread = tf.sqrt(tf.add(tf.square(noise), NATURAL_SPREAD ** 2));
  const error = (value: tf.Tensor, ideal: tf.Tensor | number[] | number): tf.Tensor =>
    tf.mul(2, tf.tanh(tf.div(tf.sub(value, ideal), tf.mul(2, spread))));
  const twist = dot(own, cross(before, after));
  const window = bonds.map((part) => withNeighbours(part, REACH));
  const phases = tf.mul(time, TIME_FREQUENCIES);
  const clock = tf.concat([time, tf.div(tf.log(spread), 2), tf.sin(phases), tf.cos(phases)], 2);
  const features = [
    ...frame.flatMap((axis) => [dot(axis, window), dot(axis, sides)]),
    error(norm(bonds), tf.mul(signal, LENGTHS)),
    error(dot(own, before), COSINES_BEFORE),
    error(dot(own, after), COSINES_AFTER),
    error(twist, 0),
    twist,
    dot(before, after),
    mask,
    crowding,
    tf.tile(clock, [1, noisy.shape[1] as number, 1]),
  ];

  const directions = [...frame, own, before, after, cross(own, before), cross(own, after)];
  const vectorsOf = (weights: tf.Tensor): tf.Tensor => {
    const shares = tf.split(weights, DIRECTIONS, 2);
    const along = (axis: number): tf.Tensor[] => directions.map((direction) => direction[axis]);
    return tf.stack(
      [0, 1, 2].map((axis) => tf.mul(dot(shares, along(axis)), mask)),
      3,
    );
  };
  return { features: tf.concat(features, 2), shells, vectorsOf };
}
