// The path of machines along which log Z is annealed.
import * as tf from '@tensorflow/tfjs-core';
import type { Key } from '@thalweg/core';
import { split } from '@thalweg/tensor';
import type { Machine } from '../machine.js';
import { blocksOf } from '../units/units.js';

export type Biases = Record<'visible' | 'hidden', tf.Tensor>;

/**
 * The machines between independent units with the given biases, at β = 0, and `machine`, at 1. The weights, and the
 * biases' distances from those, are scaled by β. A visible Gaussian unit is measured from its mean at β = 0, and scaled
 * by √β: it adds the square of its weights to the energy of the hidden layer, and so that too grows as β.
 */
export function pathTo(machine: Machine, { visible: base, hidden: hiddenBase }: Biases) {
  const { visible, hidden, parameters } = machine;
  const flags = blocksOf(visible).flatMap(({ units }) =>
    new Array(units.size).fill(units.kind === 'gaussian'),
  );
  const isGaussian = flags.includes(true) ? tf.tensor1d(flags, 'bool') : undefined;
  const scaleAt = (beta: tf.Tensor): tf.Tensor =>
    isGaussian ? tf.where(isGaussian, tf.sqrt(beta), beta) : beta;
  const toward = (activation: tf.Tensor, beta: tf.Tensor): tf.Tensor =>
    tf.add(base, tf.mul(scaleAt(beta), tf.sub(activation, base)));
  const hiddenToward = (activation: tf.Tensor, beta: tf.Tensor): tf.Tensor =>
    tf.add(hiddenBase, tf.mul(beta, tf.sub(activation, hiddenBase)));
  /** The products with the weights serve every β. */
  const hiddenActivations = (v: tf.Tensor): ((beta: tf.Tensor) => tf.Tensor) => {
    const whole = machine.hiddenActivation(v);
    if (!isGaussian) return (beta) => hiddenToward(whole, beta);
    const rest = machine.hiddenActivation(tf.where(isGaussian, base, v));
    return (beta) => tf.add(hiddenToward(rest, beta), tf.mul(tf.sqrt(beta), tf.sub(whole, rest)));
  };
  return {
    /** F(v) at `from` less F(v) at `to`, and then a round of Gibbs sampling at `to`. */
    step(key: Key, v: tf.Tensor, from: tf.Tensor, to: tf.Tensor): { v: tf.Tensor; gain: tf.Tensor } {
      const activationAt = hiddenActivations(v);
      const shift = tf.mul(tf.sub(scaleAt(to), scaleAt(from)), tf.sub(parameters.visibleBias, base));
      const gain = tf.add(
        tf.sum(tf.mul(visible.statistic(v), shift), -1),
        tf.sub(hidden.freeEnergy(activationAt(from)), hidden.freeEnergy(activationAt(to))),
      );
      const [up, down] = split(key);
      const h = hidden.sample(up, activationAt(to));
      return { v: visible.sample(down, toward(machine.visibleActivation(h), to)), gain };
    },
  };
}

/** The base's log Z, less the constant that the machine's energy has and the path's has not. */
export function startingLogZ({ visible, hidden, parameters }: Machine, base: Biases): number {
  const terms = [
    visible.freeEnergy(base.visible),
    hidden.freeEnergy(base.hidden),
    visible.energyOffset(parameters.visibleBias),
    hidden.energyOffset(parameters.hiddenBias),
  ];
  return -terms.reduce((total, term) => total + term.dataSync()[0], 0);
}
