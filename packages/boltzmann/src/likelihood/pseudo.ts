import * as tf from '@tensorflow/tfjs-core';
import { type Key, ThalwegError } from '@thalweg/core';
import { requireNoOtherOptions } from '@thalweg/core/internal';
import { type Compiled, compile, foldIn, scan, uniform } from '@thalweg/tensor';
import { requireKey } from '@thalweg/tensor/internal';
import { type Machine, requireEnergy, requireRows } from '../machine.js';
import { blocksOf, isDiscrete } from '../units/units.js';

/** The options of {@link pseudoLogLikelihood}. */
export interface PseudoLikelihoodOptions {
  /** With a key, each row is judged at one random site, times the number of sites: noisy, unbiased and cheap. */
  key?: Key;
}

/** log p(site | the rest) for each row, given the first column of the row's site as int32 `[n]`. */
type Conditional = (columns: tf.Tensor) => tf.Tensor;

function conditionalsOf(machine: Machine, v: tf.Tensor): (classes: number | undefined) => Conditional {
  const { hidden, parameters } = machine;
  const [rows, width] = v.shape;
  const activation = machine.hiddenActivation(v);
  const valuesAt = (columns: tf.Tensor): tf.Tensor => {
    const starts = tf.reshape(
      tf.range(0, rows * width, width, 'int32'),
      columns.rank === 1 ? [rows] : [rows, 1],
    );
    return tf.gather(tf.reshape(v, [-1]), tf.add(starts, columns));
  };

  /** log σ(F(v′) − F(v)), where v′ has x turned to 1 − x. */
  const flip: Conditional = (columns) => {
    const change = tf.sub(1, tf.mul(2, valuesAt(columns)));
    const flipped = tf.add(
      activation,
      tf.mul(tf.expandDims(change, 1), tf.gather(parameters.weight, columns)),
    );
    const rise = tf.sub(hidden.freeEnergy(flipped), hidden.freeEnergy(activation));
    return tf.neg(tf.softplus(tf.sub(tf.mul(change, tf.gather(parameters.visibleBias, columns)), rise)));
  };
  /** The true class against all the others of its group. */
  const choose =
    (classes: number): Conditional =>
    (first) => {
      const columns = tf.add(tf.expandDims(first, 1), tf.range(0, classes, 1, 'int32'));
      const [chosen, weights] = [valuesAt(columns), tf.gather(parameters.weight, columns)];
      const others = tf.sub(activation, tf.sum(tf.mul(tf.expandDims(chosen, 2), weights), 1));
      const energies = hidden.freeEnergy(tf.add(tf.expandDims(others, 1), weights));
      const logits = tf.sub(tf.gather(parameters.visibleBias, columns), energies);
      return tf.sub(tf.sum(tf.mul(chosen, logits), 1), tf.logSumExp(logits, 1));
    };
  return (classes) => (classes ? choose(classes) : flip);
}

function sumOverSites(machine: Machine, v: tf.Tensor, key: Key | undefined): tf.Tensor {
  const [rows] = v.shape;
  const conditionalFor = conditionalsOf(machine, v);
  const terms = blocksOf(machine.visible).map(({ units: { size, classes }, start }, block) => {
    const [conditional, sites] = [conditionalFor(classes), size / (classes ?? 1)];
    const at = (site: tf.Tensor): tf.Tensor =>
      conditional(tf.add(tf.mul(site, tf.scalar(classes ?? 1, 'int32')), tf.fill([rows], start, 'int32')));
    if (key) {
      const site = tf.minimum(tf.floor(tf.mul(uniform(foldIn(key, block), [rows]), sites)), sites - 1);
      return tf.mul(sites, at(tf.cast(site, 'int32')));
    }
    const add = (total: tf.Tensor, site: tf.Scalar) => ({ state: tf.add(total, at(site)) });
    return scan(add, tf.zeros([rows]), { length: sites }).state;
  });
  return tf.addN(terms);
}

const plans = new WeakMap<Machine, Compiled<[tf.Tensor, Key | undefined], tf.Tensor>>();

/** Rows times hidden units times classes in one piece of work. */
const PIECE_VALUES = 2 ** 20;

/**
 * Σᵢ log p(vᵢ | the rest) for each row, over the Bernoulli units and softmax groups. Higher is better. It needs no Z,
 * and is no likelihood: it says nothing of how the modes are weighted.
 */
export function pseudoLogLikelihood(
  machine: Machine,
  visible: tf.Tensor,
  options: PseudoLikelihoodOptions = {},
): tf.Tensor {
  const caller = 'pseudoLogLikelihood';
  const { key, ...rest } = options;
  requireNoOtherOptions(caller, rest);
  requireEnergy(caller, machine);
  requireRows(caller, visible, 'visible', machine.visible);
  if (key !== undefined) requireKey(caller, key);
  const parts = blocksOf(machine.visible).map(({ units }) => units);
  const continuous = parts.find((units) => !isDiscrete(units));
  if (continuous) {
    throw new ThalwegError(
      `${caller}: the visible units must be Bernoulli or softmax, got ${continuous.kind}. Use findLogZ and freeEnergy.`,
    );
  }
  const plan =
    plans.get(machine) ??
    compile((v: tf.Tensor, source: Key | undefined) => sumOverSites(machine, v, source));
  plans.set(machine, plan);
  const [rows] = visible.shape;
  const widest = Math.max(...parts.map(({ classes = 1 }) => classes));
  const piece = Math.max(1, Math.floor(PIECE_VALUES / (widest * machine.hidden.size)));
  return tf.tidy(() => {
    const pieces = Array.from({ length: Math.ceil(rows / piece) }, (_, i) =>
      plan(tf.slice(visible, i * piece, Math.min(piece, rows - i * piece)), key && foldIn(key, i)),
    );
    return rows > 0 ? tf.concat(pieces) : tf.zeros([0]);
  });
}
