import * as tf from '@tensorflow/tfjs-core';
import { type Objective, ThalwegError } from '@thalweg/core';
import {
  requireBoolean,
  requireFraction,
  requireFunction,
  requireNonNegative,
  requireNoOtherOptions,
} from '@thalweg/core/internal';
import { mapTree, scoped, withoutGradient } from '@thalweg/tensor';
import type { GradientObjective } from '@thalweg/train';
import { type Machine, requireMachine, requireRows } from '../machine.js';
import { isDiscrete } from '../units/units.js';
import { persistentChains } from './chains.js';
import {
  addWeightGradient,
  type CenteringOffsets,
  contrastGradient,
  type Phase,
  statisticsOf,
} from './gradient.js';
import type { NegativePhase, NegativeSampler } from './negative-sampler.js';

/** The options of {@link rbmObjective}. */
export interface RbmObjectiveOptions {
  /** Default `persistentChains()`. */
  sampler?: NegativeSampler;
  /** Whether the gradient is centred on running means of both layers. Use it with `sgd`, and not Adam. Default false. */
  centering?: boolean;
  /** How far those means move towards each batch's. Default 0.01. */
  centeringRate?: number;
  /** Adds l1 Σ|W| to the loss. Biases go free. Default 0. */
  l1?: number;
  /** Adds ½ l2 ΣW² to the loss. Default 0. */
  l2?: number;
}

/** Rows of data, alone or with a negative phase that takes the place of the sampler's. */
export type RbmBatch = tf.Tensor | { readonly data: tf.Tensor; readonly negative: NegativePhase };

/** What an RBM's objective carries from step to step. */
export interface RbmObjectiveState {
  /** The sampler's. */
  readonly chains: unknown;
  readonly offsets?: CenteringOffsets;
}

/** An objective that gives an RBM's gradients directly, from its positive and negative phases. */
export type RbmObjective = GradientObjective<RbmObjectiveState, RbmBatch>;

/** Checks the options, and fills in their defaults. */
export function contrastOf(caller: string, options: RbmObjectiveOptions) {
  const { sampler = persistentChains(), centering = false, centeringRate, l1 = 0, l2 = 0, ...rest } = options;
  requireNoOtherOptions(caller, rest);
  requireFunction(caller, { 'sampler.init': sampler?.init, 'sampler.draw': sampler?.draw });
  requireBoolean(caller, { centering });
  requireNonNegative(caller, { l1, l2 });
  const rate = centeringRate ?? 0.01;
  requireFraction(caller, { centeringRate: rate });
  if (centeringRate !== undefined && !centering)
    throw new ThalwegError(`${caller}: centeringRate needs centering: true.`);

  return { sampler, centering, rate, l1, l2 };
}

/** The energy of binary units is linear in them, so it can be taken of their mean, which the gradient needs anyway. */
function meanFreeEnergy(machine: Machine, v: tf.Tensor): tf.Tensor {
  const { visible, hidden, parameters, followsEnergy } = machine;
  if (!followsEnergy || !isDiscrete(visible) || !isDiscrete(hidden)) return tf.mean(machine.freeEnergy(v));
  const own = visible.energy(tf.mean(v, 0), parameters.visibleBias);
  return tf.add(own, tf.mean(hidden.freeEnergy(machine.hiddenActivation(v))));
}

/** l1 Σ|W| + ½ l2 ΣW², if there is any. */
function penaltyOf(
  weight: tf.Tensor,
  l1: number,
  l2: number,
): { value: tf.Tensor; gradient: tf.Tensor } | undefined {
  const terms = [
    ...(l1 > 0 ? [[tf.mul(l1, tf.sum(tf.abs(weight))), tf.mul(l1, tf.sign(weight))]] : []),
    ...(l2 > 0 ? [[tf.mul(l2 / 2, tf.sum(tf.square(weight))), tf.mul(l2, weight)]] : []),
  ];
  const total = (part: number): tf.Tensor => tf.addN(terms.map((term) => term[part]));
  return terms.length > 0 ? { value: total(0), gradient: total(1) } : undefined;
}

export function objectiveOf(caller: string, subject: Machine, options: RbmObjectiveOptions): RbmObjective {
  requireMachine(caller, subject);
  const { sampler, centering, rate, l1, l2 } = contrastOf(caller, options);

  const unpack = (machine: Machine, batch: RbmBatch): { data: tf.Tensor; negative?: NegativePhase } => {
    const parts = !(batch instanceof tf.Tensor) && batch?.negative ? batch : { data: batch as tf.Tensor };
    requireRows(caller, parts.data, 'visible', machine.visible);
    if (parts.data.shape[0] === 0) throw new ThalwegError(`${caller}: expected at least one row, got none.`);
    return parts;
  };
  const complete = (machine: Machine, { visible, hidden }: NegativePhase): Phase => {
    requireRows(`${caller}: the negative phase`, visible, 'visible', machine.visible);
    return { visible, hidden: hidden ?? machine.hiddenMean(visible) };
  };
  const meansOf = (machine: Machine, phase: Phase): CenteringOffsets =>
    mapTree((x) => tf.mean(x, 0), statisticsOf(machine, phase));
  const moved = (from: CenteringOffsets, to: CenteringOffsets): CenteringOffsets => ({
    visible: tf.add(from.visible, tf.mul(rate, tf.sub(to.visible, from.visible))),
    hidden: tf.add(from.hidden, tf.mul(rate, tf.sub(to.hidden, from.hidden))),
  });

  const differentiate: RbmObjective['differentiate'] = (key, batch, earlier, parameters) =>
    scoped(() => {
      const machine = subject.withParameters(parameters);
      const { data, negative } = unpack(machine, batch);
      const drawn = negative
        ? { ...negative, state: mapTree(tf.clone, earlier.chains), metrics: {} }
        : sampler.draw(key, machine, data, earlier.chains);
      const [positive, model] = [complete(machine, { visible: data }), complete(machine, drawn)];
      const offsets = earlier.offsets && moved(earlier.offsets, meansOf(machine, positive));
      const penalty = penaltyOf(machine.parameters.weight, l1, l2);
      const plain = contrastGradient(machine, positive, model, offsets);
      const gradients = penalty ? addWeightGradient(plain, penalty.gradient, offsets) : plain;
      const [dataEnergy, sampleEnergy] = [data, model.visible].map((v) => meanFreeEnergy(machine, v));
      const loss = tf.add(tf.sub(dataEnergy, sampleEnergy), penalty?.value ?? 0);
      return {
        loss: loss as tf.Scalar,
        gradients,
        metrics: { dataEnergy, sampleEnergy, ...drawn.metrics },
        state: { chains: drawn.state, ...(offsets && { offsets }) },
      };
    });

  const objective: Objective<RbmObjectiveState, RbmBatch> = {
    init: (key, batch) =>
      scoped(() => {
        const { data, negative } = unpack(subject, batch);
        return {
          chains: negative ? null : sampler.init(key, subject, data),
          ...(centering && { offsets: meansOf(subject, complete(subject, { visible: data })) }),
        };
      }),
    evaluate: (key, batch, state) =>
      scoped(() => {
        const { loss, gradients, ...rest } = withoutGradient(() => differentiate(key, batch, state, {}));
        const attach = tf.customGrad((...inputs) => {
          (inputs.at(-1) as tf.GradSaveFunc)(Object.keys(subject.parameters).map((name) => gradients[name]));
          return { value: tf.clone(loss), gradFunc: (dy, saved) => saved.map((each) => tf.mul(dy, each)) };
        });
        return { loss: attach(...Object.values(subject.parameters)) as tf.Scalar, ...rest };
      }),
  };
  // Inherited, so that a copy with another `evaluate` does not carry a gradient that is no longer its own.
  return Object.assign(Object.create({ parameters: subject.parameters, differentiate }), objective);
}

/**
 * Maximum likelihood for `createTrainer`. The loss is mean F(data) − mean F(samples) plus the penalties. Its gradient
 * holds the samples and the batch constant. Its metrics are `dataEnergy`, `sampleEnergy` and the sampler's.
 */
export function rbmObjective(machine: Machine, options: RbmObjectiveOptions = {}): RbmObjective {
  return objectiveOf('rbmObjective', machine, options);
}
