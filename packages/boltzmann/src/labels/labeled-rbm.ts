import * as tf from '@tensorflow/tfjs-core';
import type { VectorLike } from '@thalweg/core';
import { requireNoOtherOptions } from '@thalweg/core/internal';
import { scoped } from '@thalweg/tensor';
import { type Machine, requireRows } from '../machine.js';
import { type Rbm, type RbmOptions, rbm, unitsOf } from '../rbm.js';
import { biasesFor, type Rows, readRows, sliceRows } from '../rows.js';
import { mixedUnits } from '../units/mixed.js';
import { softmaxUnits } from '../units/softmax.js';
import type { Units } from '../units/units.js';
import { oneHot, readLabels, requireClasses } from './class-labels.js';

/** The options of {@link labeledRbm}. */
export interface LabeledRbmOptions extends Omit<RbmOptions, 'activations'> {
  /** The units of the features, without the label: units, or a number of Bernoulli ones. */
  visible: Units | number;
  /** How many classes there are. Labels number them from 0. */
  classes: number;
}

/** A machine of p(x, y). Its visible layer is the features, and then the label as one softmax group. */
export interface LabeledRbm extends Rbm {
  readonly classes: number;
  /** Rows of the whole visible layer, as `fitRbm` takes them. */
  join(features: Rows, labels: VectorLike): tf.Tensor;
  /** −F(x, y) for every y, but for a term in x alone: `[n, classes]`. It compiles, and can be differentiated. */
  labelLogits(features: tf.Tensor): tf.Tensor;
  /** p(y | x), exactly: `[n, classes]`. */
  labelProbabilities(features: tf.Tensor): tf.Tensor;
}

/** Features with the label's units all at 0. */
export function withoutLabel(features: tf.Tensor, classes: number): tf.Tensor {
  return tf.concat([features, tf.zeros([features.shape[0], classes])], 1);
}

/** For binary hidden units, d_y + Σⱼ softplus(bⱼ + U_yj + (Wᵀx)ⱼ), where d and U are the label's biases and weights. */
export function labelLogits(machine: Machine, classes: number, features: tf.Tensor): tf.Tensor {
  const { weight, visibleBias } = machine.parameters;
  const first = machine.visible.size - classes;
  const shared = tf.expandDims(machine.hiddenActivation(withoutLabel(features, classes)), 1);
  const activations = tf.reshape(tf.add(shared, tf.slice(weight, first)), [-1, machine.hidden.size]);
  const energies = tf.reshape(machine.hidden.freeEnergy(activations), [features.shape[0], classes]);
  return tf.sub(tf.slice(visibleBias, first), energies);
}

/** An RBM with a class label joined to its visible layer. */
export function labeledRbm(options: LabeledRbmOptions): LabeledRbm {
  const { key, visible, hidden, classes, weightScale, data, ...rest } = options ?? {};
  requireNoOtherOptions('labeledRbm', rest);
  requireClasses('labeledRbm', classes);
  const units = unitsOf('labeledRbm', 'visible', visible);
  const rows = data === undefined ? undefined : readRows('labeledRbm', data, units);
  const machine = rbm({ key, visible: mixedUnits([units, softmaxUnits(classes)]), hidden, weightScale });
  if (rows)
    scoped(() => machine.parameters.visibleBias.assign(tf.pad(biasesFor(units, rows), [[0, classes]])));

  const logits = (caller: string, features: tf.Tensor): tf.Tensor => {
    requireRows(caller, features, 'visible', units);
    return labelLogits(machine, classes, features);
  };
  return {
    ...machine,
    classes,
    join(features, labels) {
      const given = readRows('join', features, units);
      const values = readLabels('join', labels, given.count, classes);
      return tf.tidy(() =>
        tf.concat([sliceRows(given, 0, given.count), oneHot(tf.tensor1d(values), classes)], 1),
      );
    },
    labelLogits: (features) => tf.tidy(() => logits('labelLogits', features)),
    labelProbabilities: (features) => tf.tidy(() => tf.softmax(logits('labelProbabilities', features))),
  };
}
