import * as tf from '@tensorflow/tfjs-core';
import { type Key, type Module, ThalwegError } from '@thalweg/core';
import {
  requireFunction,
  requireNonNegative,
  requireNoOtherOptions,
  requirePositiveCount,
} from '@thalweg/core/internal';
import { defineModule, parameter } from '@thalweg/layers';
import { normal } from '@thalweg/tensor';
import { requireKey } from '@thalweg/tensor/internal';
import { type Activations, type Machine, machineOf, type RbmParameters } from './machine.js';
import { passesOf, type RbmPasses } from './passes.js';
import { biasesFor, type Rows, readRows } from './rows.js';
import { bernoulliUnits } from './units/bernoulli.js';
import { prefixed, requireUnits, type Units } from './units/units.js';

/** The options of {@link rbm}. */
export interface RbmOptions {
  key: Key;
  /** Units, or a number of Bernoulli ones. */
  visible: Units | number;
  hidden: Units | number;
  /** The standard deviation of the first weights. Default 0.01. */
  weightScale?: number;
  /** Rows whose means the visible biases start from. Default none, and biases of 0. */
  data?: Rows;
  /** Replaces the conditionals. Training keeps the ordinary gradient, and takes its statistics from them. */
  activations?: Activations;
}

/** A machine that owns its parameters. `forward` is `hiddenMean`. */
export interface Rbm extends Machine, RbmPasses, Module {
  readonly parameters: RbmParameters<tf.Variable>;
}

const MOST_WEIGHTS = 2 ** 28;

export function unitsOf(caller: string, name: string, layer: Units | number): Units {
  if (typeof layer !== 'number') {
    requireUnits(caller, { [name]: layer });
    return layer;
  }
  requirePositiveCount(caller, { [name]: layer });
  return bernoulliUnits(layer);
}

/** A restricted Boltzmann machine: p(v, h) ∝ exp(−E), where each layer's units are independent given the other's. */
export function rbm(options: RbmOptions): Rbm {
  const {
    key,
    visible: below,
    hidden: above,
    weightScale = 0.01,
    data,
    activations,
    ...rest
  } = options ?? {};
  requireNoOtherOptions('rbm', rest);
  requireKey('rbm', key);
  requireNonNegative('rbm', { weightScale });
  if (activations !== undefined) {
    requireFunction('rbm', {
      'activations.hidden': activations?.hidden,
      'activations.visible': activations?.visible,
    });
  }
  const [visible, hidden] = [unitsOf('rbm', 'visible', below), unitsOf('rbm', 'hidden', above)];
  if (visible.size * hidden.size > MOST_WEIGHTS) {
    throw new ThalwegError(
      `rbm: there can be at most ${MOST_WEIGHTS} weights, got ${visible.size} × ${hidden.size}. Use fewer units.`,
    );
  }
  if (tf.tidy(() => Object.keys(hidden.initialParameters()).length) > 0) {
    throw new ThalwegError(
      'rbm: hidden units cannot learn a deviation, as the weights set their scale. Fix it.',
    );
  }
  const rows = data === undefined ? undefined : readRows('rbm', data, visible);

  const learned = prefixed('visible', visible.initialParameters());
  const parameters = {
    weight: parameter(() => tf.mul(weightScale, normal(key, [visible.size, hidden.size]))),
    visibleBias: parameter(() => (rows ? biasesFor(visible, rows) : tf.zeros([visible.size]))),
    hiddenBias: parameter(() => tf.zeros([hidden.size])),
    ...Object.fromEntries(Object.entries(learned).map(([name, value]) => [name, tf.variable(value)])),
  };
  tf.dispose(Object.values(learned));
  const machine = machineOf({ visible, hidden }, parameters, activations);
  const module = defineModule(parameters, (x) => machine.hiddenMean(x));
  return { ...machine, ...passesOf(machine), ...module, parameters };
}
