import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { requireNoOtherOptions, requirePositiveCount } from '@thalweg/core/internal';
import { atomsOf, backboneAtoms, STRIDE } from './atoms.js';
import type { Atom, Structure } from './structure.js';

/** One amino acid of a chain. */
export interface Residue {
  readonly name: string;
  /** That of its parent if it is modified, or X. */
  readonly letter: string;
  readonly number: number;
  readonly insertion: string;
}

/** One chain of one model. */
export interface Backbone {
  readonly model: number;
  readonly chain: string;
  /** One `null` stands wherever the chain is broken, however many residues are missing there. */
  readonly residues: readonly (Residue | null)[];
  /** `[residues, 4, 3]`: N, CA, C and O, in ångströms. It is NaN in a gap, and for a missing O. */
  readonly positions: Float64Array;
}

/** Padded with zeros to one length. A gap is masked, as padding is. */
export type BackboneBatch = {
  /** `[n, residues, 4, 3]`. */
  readonly positions: tf.Tensor;
  /** `[n, residues, 4]`: 1 for each atom that is there. */
  readonly mask: tf.Tensor;
  /** `[n, residues]`: 1 for each residue that has all four. */
  readonly residueMask: tf.Tensor;
};

export function requireBackbones(caller: string, backbones: readonly Backbone[]): void {
  const fits = (one: Backbone): boolean =>
    one?.residues?.length > 0 && one.positions?.length === STRIDE * one.residues.length;
  if (Array.isArray(backbones) && backbones.length > 0 && backbones.every(fits)) return;
  throw new ThalwegError(
    `${caller}: expected a list of one backbone or more, such as backbonesFromStructure gives.`,
  );
}

/** Backbones of any lengths as tensors, padded to `residues`, which by default is the longest. */
export function backboneBatch(
  backbones: readonly Backbone[],
  options: { residues?: number } = {},
): BackboneBatch {
  requireBackbones('backboneBatch', backbones);
  const longest = backbones.reduce((most, one) => Math.max(most, one.residues.length), 0);
  const { residues = longest, ...rest } = options;
  requireNoOtherOptions('backboneBatch', rest);
  requirePositiveCount('backboneBatch', { residues });
  if (residues < longest) {
    throw new ThalwegError(
      `backboneBatch: residues must be at least ${longest}, the longest chain, got ${residues}. backboneFragments cuts chains.`,
    );
  }
  const values = new Float32Array(backbones.length * residues * STRIDE).fill(Number.NaN);
  for (const [row, { positions }] of backbones.entries()) values.set(positions, row * residues * STRIDE);
  const mask = new Float32Array(values.length / 3);
  for (let atom = 0; atom < mask.length; atom++) {
    if (Number.isFinite(values[3 * atom] + values[3 * atom + 1] + values[3 * atom + 2])) mask[atom] = 1;
    else values.fill(0, 3 * atom, 3 * atom + 3);
  }
  const whole = new Float32Array(mask.length / 4).map(
    (_, i) => mask[4 * i] * mask[4 * i + 1] * mask[4 * i + 2] * mask[4 * i + 3],
  );
  const shape = [backbones.length, residues];
  return {
    positions: tf.tensor(values, [...shape, 4, 3]),
    mask: tf.tensor(mask, [...shape, 4]),
    residueMask: tf.tensor(whole, shape),
  };
}

/** A chain A of glycines, from positions that are NaN where there is no atom. Padding at its end is dropped. */
export function glycineChain(model: number, padded: Float64Array): Backbone {
  const isThere = Array.from({ length: padded.length / STRIDE }, (_, i) =>
    padded.subarray(i * STRIDE, i * STRIDE + 9).every(Number.isFinite),
  );
  const residues = isThere
    .slice(0, isThere.lastIndexOf(true) + 1)
    .map((is, i) => (is ? { name: 'GLY', letter: 'G', number: i + 1, insertion: '' } : null));
  const positions = padded.slice(0, residues.length * STRIDE);
  for (const [i, residue] of residues.entries())
    if (!residue) positions.fill(Number.NaN, i * STRIDE, (i + 1) * STRIDE);
  return { model, chain: 'A', residues, positions };
}

/** Each row of `[n, residues, 4, 3]` as a model of its own. The residues are glycines, which have no side chain. */
export function backbonesFromPositions(positions: tf.Tensor, mask?: tf.Tensor): Backbone[] {
  const values = tf.tidy(() => {
    const atoms = atomsOf('backbonesFromPositions', positions, mask);
    return tf.where(tf.expandDims(tf.cast(atoms.mask, 'bool'), 3), atoms.positions, Number.NaN).dataSync();
  });
  const width = values.length / positions.shape[0];
  return Array.from({ length: positions.shape[0] }, (_, row) =>
    glycineChain(row + 1, Float64Array.from(values.subarray(row * width, (row + 1) * width))),
  );
}

/** The atoms of backbones, for `encodePdb`. Where a model already has a chain of that name, a new model begins. */
export function structureFromBackbones(backbones: readonly Backbone[]): Structure {
  requireBackbones('structureFromBackbones', backbones);
  const atoms: Atom[] = [];
  let [model, stated, chains] = [0, Number.NaN, new Set<string>()];
  for (const { chain, residues, positions, model: own } of backbones) {
    if (own !== stated || chains.has(chain))
      [model, stated, chains] = [Math.max(model + 1, own), own, new Set()];
    chains.add(chain);
    for (const [i, residue] of residues.entries()) {
      for (const [k, name] of backboneAtoms.entries()) {
        const [x, y, z] = positions.subarray(i * STRIDE + 3 * k);
        if (!residue || Number.isNaN(x + y + z)) continue;
        const place = {
          model,
          chain,
          residueName: residue.name,
          residueNumber: residue.number,
          insertion: residue.insertion,
        };
        atoms.push({
          ...place,
          name,
          alternate: '',
          element: name[0],
          isHetero: false,
          x,
          y,
          z,
          occupancy: 1,
          bFactor: 0,
        });
      }
    }
  }
  return { name: 'backbones', atoms, parents: {} };
}
