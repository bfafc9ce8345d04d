import * as tf from '@tensorflow/tfjs-core';
import { type Key, type Module, type Objective, ThalwegError } from '@thalweg/core';
import { requireNonNegative } from '@thalweg/core/internal';
import { foldIn, scoped, withoutGradient } from '@thalweg/tensor';
import { describeValue } from '@thalweg/tensor/internal';
import type { Machine } from '../machine.js';
import { type RbmObjectiveOptions, rbmObjective } from '../training/objective.js';
import type { Units } from '../units/units.js';

/** The rows of one step of a training phase, and their labels if it takes any. */
export interface PhaseBatch {
  readonly data: tf.Tensor;
  /** `[n]`, for a network with classes. */
  readonly labels?: tf.Tensor;
}

/** One stretch of a deep network's training, for `fitPhases` or for a trainer of your own. */
export interface TrainingPhase {
  /** Such as `layer 1`. */
  readonly name: string;
  /** What it trains, under the network's names. */
  readonly parameters: Module['parameters'];
  readonly objective: Objective<unknown, PhaseBatch>;
  /** The units of the data, and the number of classes if it takes labels. */
  readonly takes: { readonly visible: Units; readonly classes?: number };
  /** Must be called after its last step. */
  finish(): void;
}

/** A part of a phase's loss. */
export type Term = TrainingPhase['objective'];

/** The parameters at these paths, and under them. */
export function parametersAt(
  { parameters }: Pick<Module, 'parameters'>,
  paths: readonly string[],
): Module['parameters'] {
  return Object.fromEntries(
    Object.entries(parameters).filter(([name]) => paths.some((path) => `${name}.`.startsWith(`${path}.`))),
  );
}

/** One weight for each of `count` layers, from a number or a list. */
export function weightsFor(
  caller: string,
  name: string,
  given: number | readonly number[],
  count: number,
): number[] {
  const weights = Array.isArray(given) ? given : new Array(count).fill(given);
  if (weights.length !== count) {
    throw new ThalwegError(
      `${caller}: ${name} must be a number, or one for each of the ${count} layers, got ${weights.length}.`,
    );
  }
  for (const weight of weights) requireNonNegative(caller, { [name]: weight });
  return weights;
}

export function labelsOf({ data, labels }: PhaseBatch): tf.Tensor {
  if (labels instanceof tf.Tensor && `${labels.shape}` === `${data.shape[0]}`) return labels;
  throw new ThalwegError(
    `A network with classes needs labels of shape [${data.shape[0]}] in each batch, got ${describeValue(labels)}.`,
  );
}

/** A scalar that needs no state. It is logged under `name`, before it is weighted. */
export function costTerm(
  name: string,
  weight: number,
  cost: (key: Key, batch: PhaseBatch) => tf.Tensor,
): Term {
  return {
    init: () => null,
    evaluate(key, batch) {
      const value = cost(key, batch);
      return { loss: tf.mul(weight, value), metrics: { [name]: value }, state: null };
    },
  };
}

/** The RBM's own objective, on the rows that `inputOf` makes of a batch. No gradient passes back through those. */
export function contrastTerm(
  machine: Machine,
  inputOf: (key: Key, batch: PhaseBatch) => tf.Tensor,
  options: RbmObjectiveOptions,
  weight = 1,
): Term {
  const objective: Objective = rbmObjective(machine, options);
  const input = (key: Key, batch: PhaseBatch): tf.Tensor =>
    withoutGradient(() => inputOf(foldIn(key, 0), batch));
  return {
    init: (key, batch) => objective.init(foldIn(key, 1), input(key, batch)),
    evaluate(key, batch, earlier) {
      const { loss, state } = objective.evaluate(foldIn(key, 1), input(key, batch), earlier);
      return { loss: tf.mul(weight, loss), metrics: { contrast: loss }, state };
    },
  };
}

/** The sum of the terms. Metrics of one name are added too. */
export function sumOf(terms: readonly Term[]): Term {
  return {
    init: (key, batch) => scoped(() => terms.map((term, i) => term.init(foldIn(key, i), batch))),
    evaluate: (key, batch, states) =>
      scoped(() => {
        const parts = terms.map((term, i) => term.evaluate(foldIn(key, i), batch, (states as unknown[])[i]));
        const metrics: Record<string, tf.Tensor> = {};
        for (const [name, value] of parts.flatMap((part) => Object.entries(part.metrics)))
          metrics[name] = name in metrics ? tf.add(metrics[name], value) : value;
        const loss = tf.addN(parts.map((part) => part.loss));
        return { loss, metrics, state: parts.map((part) => part.state) };
      }),
  };
}
