import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { requireFunction, requireNonNegative, requireNoOtherOptions } from '@thalweg/core/internal';
import { describeValue } from '@thalweg/tensor/internal';
import { type Atoms, atomsOf, column, rowMeans } from './atoms.js';
import {
  anglesOf,
  dihedralsOf,
  idealBackbone,
  lengthsOf,
  type Measured,
  overlapsOf,
  spacingsOf,
} from './measures.js';
import { deviationsOf, partnerOf } from './superpose.js';

/** What a backbone's loss may read besides its positions. */
export interface LossContext {
  /** What `rmsd` and `dihedral` compare with. */
  readonly target?: tf.Tensor;
  /** Of residues or of atoms. */
  readonly mask?: tf.Tensor;
}

/** A term of your own. It gets the mask as `[n, residues, 4]`, and gives `[n]`. */
export interface OwnTerm {
  readonly weight: number;
  loss(positions: tf.Tensor, context: LossContext): tf.Tensor;
}

function squaredError({ values, mask }: Measured, ideal: number | readonly number[]): tf.Tensor {
  return rowMeans(tf.square(tf.sub(values, [ideal].flat())), mask);
}

const TERMS = {
  bond: (atoms) => squaredError(lengthsOf(atoms), idealBackbone.bondLengths),
  angle: (atoms) => squaredError(anglesOf(atoms), idealBackbone.bondAngles),
  spacing: (atoms) => squaredError(spacingsOf(atoms), idealBackbone.spacing),
  planarity(atoms) {
    const { values, mask } = dihedralsOf(atoms);
    return rowMeans(tf.square(tf.sin(column(values, 2))), column(mask, 2));
  },
  clash(atoms) {
    const { values, mask } = overlapsOf(atoms);
    return rowMeans(tf.sum(tf.square(values), 2), mask);
  },
  dihedral(atoms, target) {
    const { values, mask } = dihedralsOf(atoms);
    return rowMeans(tf.sub(1, tf.cos(tf.sub(values, dihedralsOf(target()).values))), mask);
  },
  rmsd: (atoms, target) => deviationsOf(atoms, target()),
} satisfies Record<LossTermName, (atoms: Atoms, target: () => Atoms) => tf.Tensor>;

/** A built-in term of a backbone's loss. */
export type LossTermName = 'bond' | 'angle' | 'spacing' | 'planarity' | 'clash' | 'dihedral' | 'rmsd';

/** A weight for each built-in term that is wanted, and terms of your own under any other names. */
export type LossWeights = { readonly [Name in LossTermName]?: number } & {
  readonly [name: string]: number | OwnTerm | undefined;
};

/** Gives the weighted sum, and each term before its weight. All are `[n]`. */
export type BackboneLoss = (
  positions: tf.Tensor,
  context?: LossContext,
) => { total: tf.Tensor; terms: Record<string, tf.Tensor> };

interface Term {
  readonly name: string;
  readonly weight: number;
  compute(atoms: Atoms, target: tf.Tensor | undefined): tf.Tensor;
}

function termOf(caller: string, name: string, given: number | OwnTerm): Term {
  if (Object.hasOwn(TERMS, name)) {
    requireNonNegative(caller, { [name]: given as number });
    const compute: Term['compute'] = (atoms, target) =>
      TERMS[name as LossTermName](atoms, () => partnerOf(`${caller}, ${name}`, atoms, target));
    return { name, weight: given as number, compute };
  }
  if (typeof given !== 'object' || given === null) {
    throw new ThalwegError(
      `${caller}: there is no term ${name}. Use ${Object.keys(TERMS).join(', ')}, or give your own as { weight, loss }.`,
    );
  }
  const { weight, loss, ...rest } = given;
  requireNoOtherOptions(`${caller}, ${name}`, rest);
  requireNonNegative(caller, { [`${name}.weight`]: weight });
  requireFunction(caller, { [`${name}.loss`]: loss });
  const compute: Term['compute'] = ({ positions, mask }, target) => {
    const [value, rows] = [loss(positions, { target, mask }), positions.shape[0]];
    if (value instanceof tf.Tensor && tf.util.arraysEqual(value.shape, [rows])) return value;
    throw new ThalwegError(`${caller}: ${name}.loss must give [${rows}], got ${describeValue(value)}.`);
  };
  return { name, weight, compute };
}

/** {@link backboneLoss}, with errors in the name of `caller`. */
export function namedLoss(caller: string, weights: LossWeights): BackboneLoss {
  if (weights?.constructor !== Object) {
    throw new ThalwegError(
      `${caller}: expected weights by name, such as { bond: 1, angle: 0.5 }, got ${describeValue(weights)}.`,
    );
  }
  const wanted = Object.entries(weights)
    .flatMap(([name, given]) => (given === undefined ? [] : [termOf(caller, name, given)]))
    .filter(({ weight }) => weight > 0);
  return (positions, { target, mask, ...rest } = {}) =>
    tf.tidy(() => {
      requireNoOtherOptions(caller, rest);
      const atoms = atomsOf(caller, positions, mask);
      const terms = Object.fromEntries(wanted.map(({ name, compute }) => [name, compute(atoms, target)]));
      const total = wanted.reduce<tf.Tensor>(
        (sum, { name, weight }) => tf.add(sum, tf.mul(weight, terms[name])),
        tf.zeros([positions.shape[0]]),
      );
      return { total, terms };
    });
}

/**
 * A weighted sum of terms, each a mean over one backbone. `bond`, `angle` and `spacing` are squared errors from
 * `idealBackbone`; `planarity` is sin² ω; `clash` is the squared overlap of CAs; `dihedral` is 1 − cos of the error in
 * φ, ψ and ω from the target; and `rmsd` is after superposition on the target. A term of weight 0 is left out.
 */
export function backboneLoss(weights: LossWeights): BackboneLoss {
  return namedLoss('backboneLoss', weights);
}
