import * as tf from '@tensorflow/tfjs-core';
import { requireNoOtherOptions, requirePositive } from '@thalweg/core/internal';
import { atomsOf } from './atoms.js';
import { anglesOf, idealBackbone, lengthsOf, type Measured, overlapsOf } from './measures.js';

/** The options of {@link violationRates}. */
export interface ViolationOptions {
  /** In ångströms. Default 0.1. */
  bondTolerance?: number;
  /** In radians. Default 10°. */
  angleTolerance?: number;
}

/** Shares from 0 to 1, over all the backbones. One of nothing is NaN. */
export interface ViolationRates {
  /** Of the bonds: those further from their ideal length than the tolerance. */
  readonly bonds: number;
  readonly angles: number;
  /** Of the residues: those whose CA is within 3.5 Å of another that is not its neighbour. */
  readonly clashes: number;
}

function shareFailing(passes: tf.Tensor, mask: tf.Tensor): number {
  const [failed] = tf.sum(tf.where(passes, 0, mask)).dataSync();
  return failed / tf.sum(mask).dataSync()[0];
}

/** How often backbones break the rules of chemistry. A value that is not finite counts as a violation. */
export function violationRates(
  positions: tf.Tensor,
  mask?: tf.Tensor,
  { bondTolerance = 0.1, angleTolerance = Math.PI / 18, ...rest }: ViolationOptions = {},
): ViolationRates {
  requireNoOtherOptions('violationRates', rest);
  requirePositive('violationRates', { bondTolerance, angleTolerance });
  const beyond = (measured: Measured, ideal: readonly number[], tolerance: number): number =>
    shareFailing(tf.lessEqual(tf.abs(tf.sub(measured.values, [...ideal])), tolerance), measured.mask);
  return tf.tidy(() => {
    const atoms = atomsOf('violationRates', positions, mask);
    const overlaps = overlapsOf(atoms);
    return {
      bonds: beyond(lengthsOf(atoms), idealBackbone.bondLengths, bondTolerance),
      angles: beyond(anglesOf(atoms), idealBackbone.bondAngles, angleTolerance),
      clashes: shareFailing(tf.equal(tf.sum(overlaps.values, 2), 0), overlaps.mask),
    };
  });
}
