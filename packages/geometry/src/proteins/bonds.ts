// A chain as the vectors of its bonds, `[n, residues, 4, 3]`: C⁻→N, N→CA, CA→C and C→O. The map from positions is
// linear, so white noise on these is noise on the atoms that is correlated along the chain, as in a free polymer.
import * as tf from '@tensorflow/tfjs-core';
import { C, column, rowMeans } from './atoms.js';
import { combine, matrixOf, separations, type Vectors, withNeighbours } from './vectors.js';

/** The ångströms in a unit. It gives each coordinate of a real bond a variance near 1. */
export const BOND_UNIT = 0.8;

/** Which bonds there are, `[n, residues, 4]`, given which residues there are. The first has no C⁻→N. */
export function bondMask(residues: tf.Tensor): tf.Tensor {
  const own = tf.expandDims(residues, 2);
  const linked = tf.mul(own, tf.expandDims(column(withNeighbours(own, 1), 0), 2));
  return tf.concat([linked, own, own, own], 2);
}

export function toBonds(positions: tf.Tensor, residues: tf.Tensor): tf.Tensor {
  const startOf = (bond: number): number => (bond === 0 ? C : 3 + bond);
  const steps = matrixOf(12, 4, (atom, bond) => Number(atom === 4 + bond) - Number(atom === startOf(bond)));
  const scale = tf.div(bondMask(residues), BOND_UNIT);
  return tf.stack(
    tf.unstack(positions, 3).map((part) => tf.mul(combine(withNeighbours(part, 1), steps), scale)),
    3,
  );
}

/** The atoms, in ångströms about their centre, of bonds that are 0 where there are none. */
export function walk(bonds: Vectors, residues: tf.Tensor): Vectors {
  const isEarlier = tf.cast(tf.greater(separations(residues.shape[1] as number), 0), 'float32');
  const upTo = matrixOf(4, 4, (bond, atom) => (bond <= atom ? BOND_UNIT : 0));
  const mask = tf.tile(tf.expandDims(residues, 2), [1, 1, 4]);
  return bonds.map((part) => {
    const within = combine(part, upTo);
    const places = tf.add(within, tf.expandDims(combine(column(within, C), isEarlier), 2));
    return tf.mul(tf.sub(places, tf.reshape(rowMeans(places, mask), [-1, 1, 1])), mask);
  });
}

export function toPositions(bonds: tf.Tensor, residues: tf.Tensor): tf.Tensor {
  const mask = bondMask(residues);
  const present = tf.unstack(bonds, 3).map((part) => tf.mul(part, mask));
  return tf.stack([...walk(present, residues)], 3);
}
