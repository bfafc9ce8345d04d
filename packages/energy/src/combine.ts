// Energies made of other energies. They own nothing: train and dispose the parts.
import * as tf from '@tensorflow/tfjs-core';
import { type Energy, ThalwegError } from '@thalweg/core';
import { requireNoOtherOptions, requirePositive } from '@thalweg/core/internal';
import { checkedEnergy } from '@thalweg/tensor/internal';
import { noteParts } from './kinks.js';

/** E(x) = Σ Eₖ(x), whose density is the product of theirs. */
export function sumEnergies(...energies: readonly Energy[]): Energy {
  if (energies.length === 0) throw new ThalwegError('sumEnergies: expected at least one energy, got none.');
  const terms = energies.map((energy, k) => checkedEnergy(`sumEnergies, term ${k}`, energy));
  return noteParts(
    (x) => tf.tidy(() => terms.map((term) => term(x)).reduce((sum, value) => tf.add(sum, value))),
    energies,
  );
}

/** The options of {@link tempered}. */
export interface TemperedOptions {
  /** T. Above 1 it flattens the density, and below 1 it sharpens it. */
  temperature: number;
}

/** E(x) / T, whose density is ∝ p^(1/T). */
export function tempered(energy: Energy, options: TemperedOptions): Energy {
  const { temperature, ...rest } = options ?? {};
  requirePositive('tempered', { temperature });
  requireNoOtherOptions('tempered', rest);
  const evaluate = checkedEnergy('tempered', energy);
  return noteParts((x) => tf.tidy(() => tf.div(evaluate(x), temperature)), [energy]);
}
