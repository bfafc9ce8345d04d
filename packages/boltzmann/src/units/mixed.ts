import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { foldIn } from '@thalweg/tensor';
import { describeValue } from '@thalweg/tensor/internal';
import { defineUnits, prefixed, requireUnits, type Units, under } from './units.js';

type Piece = (part: Units, x: tf.Tensor, index: number) => tf.Tensor;

/** Layers side by side, as one. What part i learns is named `i.…`. */
export function mixedUnits(layers: readonly Units[]): Units {
  if (!Array.isArray(layers) || layers.length === 0) {
    throw new ThalwegError(`mixedUnits: expected a list of one or more units, got ${describeValue(layers)}.`);
  }
  const parts: readonly Units[] = [...layers];
  for (const [i, part] of parts.entries()) requireUnits('mixedUnits', { [`part ${i}`]: part });
  const sizes = parts.map(({ size }) => size);
  const cut = (x: tf.Tensor): tf.Tensor[] => tf.split(x, sizes, x.rank - 1);
  const each = (x: tf.Tensor, piece: Piece): tf.Tensor[] => cut(x).map((own, i) => piece(parts[i], own, i));
  const joined = (x: tf.Tensor, piece: Piece): tf.Tensor => tf.concat(each(x, piece), x.rank - 1);
  const summed = (x: tf.Tensor, piece: Piece): tf.Tensor => tf.addN(each(x, piece));
  return defineUnits({
    kind: 'mixed',
    size: sizes.reduce((a, b) => a + b),
    parts,
    mean: (s, temperature) => joined(s, (part, own) => part.mean(own, temperature)),
    sample: (key, s, temperature) =>
      joined(s, (part, own, i) => part.sample(foldIn(key, i), own, temperature)),
    mode: (s) => joined(s, (part, own) => part.mode(own)),
    statistic: (x) => joined(x, (part, own) => part.statistic(own)),
    energy(x, s) {
      const activations = cut(s);
      return summed(x, (part, own, i) => part.energy(own, activations[i]));
    },
    freeEnergy: (s) => summed(s, (part, own) => part.freeEnergy(own)),
    activationFor: (mean) => joined(mean, (part, own) => part.activationFor(own)),
    energyOffset: (bias) => summed(bias, (part, own) => part.energyOffset(own)),
    initialParameters: () =>
      Object.assign({}, ...parts.map((part, i) => prefixed(`${i}`, part.initialParameters()))),
    withParameters: (parameters) =>
      mixedUnits(parts.map((part, i) => part.withParameters(under(`${i}`, parameters)))),
  });
}
